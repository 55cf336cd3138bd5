function found = classify(state, varargin)
% qroof.classify  What is proved about a state's entanglement, with no measure.
%   found = qroof.classify(state, dims, NAME, VALUE, ...) has the fields of "qroof classify --json":
%     separable       true, false, or empty if neither is proved
%     cuts            a cell array with the 'cut' and 'separable' of each; subsystems count from 1
%     depth           the least and the most entanglement depth that is proved
%     schmidt_number  the same for the Schmidt number of two parties
%   A file of several states gives a cell array, with a struct for each state.
  if nargin < 1
    qroof.internal.too_few('qroof.classify(state)');
  end
  if ~isempty(varargin) && isnumeric(varargin{1})
    varargin = [{'dims'}, varargin];
  end
  found = qroof_mex('qroof.classify', state, qroof.internal.options('qroof.classify', varargin));
  for i = 1:numel(found)
    qroof.internal.warn('qroof.classify: ', found{i}.warnings);
  end
  if isscalar(found)
    found = found{1};
  end
end
