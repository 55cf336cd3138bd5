function report = verify(file, varargin)
% qroof.verify  Checks a saved result from its decomposition and its certificate.
%   report = qroof.verify(file, 'plugins', files) has the fields of "qroof verify --json".
%   report.passed says whether all of its claims hold, and report.failures which do not.
  if nargin < 1
    qroof.internal.too_few('qroof.verify(file)');
  end
  report = qroof_mex('qroof.verify', file, qroof.internal.options('qroof.verify', varargin));
  qroof.internal.warn('qroof.verify: ', report.warnings);
end
