function result = roof(state, measure, varargin)
% qroof.roof  The convex roof of a pure-state measure on a mixed state.
%   r = qroof.roof(state, measure)
%   r = qroof.roof(state, measure, dims)
%   r = qroof.roof(..., NAME, VALUE, ...), or with a struct of options
%
%   state is a density matrix or a ket. A d x d x n array or a cell array of states gives a
%   struct array. measure is a plugin's name such as 'entropy' or 'tangle', a struct with its
%   'name' and parameters, a function handle or a qroof.Measure. dims holds the dimension of
%   each subsystem, in the order of kron.
%
%   state may also be the name of a file, or a description as for qroof.state.
%   With 'partial', true it holds a few expectation values, such as struct('XX', 0.9, 'ZZ', 0.8)
%   or struct('means', 0.8, 'kets', psi), and r is the least roof of the states that fit.
%
%   qroof.options lists the options, such as 'prove', 'accuracy' and 'steps'. Besides them,
%   'on_progress' is a function of a struct; if it returns false, the solve ends. Any other name
%   is a parameter of the measure, such as 'alpha', 2 or 'cut', [1, 2]. Subsystems count from 1.
%
%   The main fields of r, each empty if it is not known:
%     value        the measure's average over the decomposition: at least the convex roof
%     gap          the estimated distance to the roof
%     lower_bound  a proved bound on the roof, as is upper_bound; proof says what proved it
%     status       why the solve stopped; warnings says what to know before trusting it
%     threshold    with 'threshold', true: the visibility at which white noise takes the roof to
%                  zero; with 'prove' also threshold_lower, threshold_upper and a verdict, a
%                  sentence in which the subsystems count from 0
%     p, psi       the weights, and one normalised state a column
%     witness      W with psi'*W*psi <= m(psi) on the state's range, as far as the search saw
%     proved_witness  the same, but proved by r.prover
%
%   See also qroof.Measure, qroof.options, qroof.roof_from_counts, qroof.state, qroof.verify.
  if nargin < 2
    qroof.internal.too_few('qroof.roof(state, measure)');
  end
  if ~isempty(varargin) && isnumeric(varargin{1})
    varargin = [{'dims'}, varargin];
  end
  options = qroof.internal.options('qroof.roof', varargin);
  if isa(measure, 'function_handle')
    measure = qroof.Measure(measure);
  end
  if isnumeric(state) && ndims(state) == 3
    state = num2cell(state, [1, 2]);
  end
  if ~iscell(state)
    result = solve(state, measure, options, '');
    return
  end

  if isempty(state)
    error('qroof:input', 'qroof.roof: the stack holds no state');
  elseif numel(state) > 1 && isfield(options, 'save') && ~isempty(options.save)
    error('qroof:input', 'qroof.roof: ''save'' takes one state, not a stack');
  end
  result = [];
  for i = 1:numel(state)
    place = sprintf('state %d: ', i);
    try
      result = [result, solve(state{i}, measure, options, place)];
    catch failure
      if ~strncmp(failure.identifier, 'qroof:', 6)
        rethrow(failure);
      end
      error(failure.identifier, '%s', ...
            regexprep(failure.message, '^qroof.roof: ', ['qroof.roof: ' place]));
    end
  end
end

function result = solve(state, measure, options, place)
  [results, places] = qroof_mex('qroof.roof', state, measure, options);
  for i = 1:numel(results)
    qroof.internal.warn(['qroof.roof: ' place places{i}], results{i}.warnings);
  end
  result = [results{:}];
end
