function state = state(description, varargin)
% qroof.state  A state after its steps: a ket, a density matrix, or a stack along the third axis.
%   rho = qroof.state(description, 'steps', steps, NAME, VALUE, ...)
%
%   description is a struct or YAML text as in a pipeline, the name of a file, or an array. steps
%   is a cell array of structs, or YAML text. Subsystems count from 1, but from 0 in YAML text.
%
%   Example:
%     rho = qroof.state(struct('family', 'ghz', 'n', 3), 'steps', {struct('dephase', 0.1)});
%
%   See also qroof.roof, qroof.options.
  if nargin < 1
    qroof.internal.too_few('qroof.state(description)');
  end
  found = qroof_mex('qroof.state', description, qroof.internal.options('qroof.state', varargin));
  qroof.internal.warn('qroof.state: ', found.warnings);
  state = cat(3, found.states{:});
end
