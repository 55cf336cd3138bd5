function result = roof_from_counts(counts, measure, varargin)
% qroof.roof_from_counts  A roof and a confidence bound from the counts of a tomography.
%   r = qroof.roof_from_counts(counts, measure, ...) is qroof.roof with 'counts', true.
%
%   counts is the name of a file; a struct or containers.Map of labels such as 'HV', or of Pauli
%   settings such as 'XZ'; or a struct with 'projectors' (d x d x n) and 'counts'. r is the roof
%   of the state that fits best, with its interval, and the true state's confident_bound.
  if nargin < 2
    qroof.internal.too_few('qroof.roof_from_counts(counts, measure)');
  end
  result = qroof.roof(counts, measure, varargin{:}, 'counts', true);
end
