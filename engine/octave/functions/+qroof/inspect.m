function found = inspect(state, varargin)
% qroof.inspect  What qroof sees in a file, a description or an array, without solving anything.
%   found = qroof.inspect(file, NAME, VALUE, ...) has the fields of "qroof inspect --json", with
%   subsystems that count from 1. A stack gives a cell array, with a struct for each state.
  if nargin < 1
    qroof.internal.too_few('qroof.inspect(file)');
  end
  found = qroof_mex('qroof.inspect', state, qroof.internal.options('qroof.inspect', varargin));
  qroof.internal.warn('qroof.inspect: ', found{1}.warnings);
  if isscalar(found)
    found = found{1};
  end
end
