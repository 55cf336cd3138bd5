## Families, steps, counts, inspect and verify.

%!function r = roof(varargin)  # Octave 7 cannot index the call of a function in a package
%!  r = qroof.roof(varargin{:});
%!endfunction

%!test
%! found = qroof.classify(qroof.state('{family: ghz, n: 3}', 'steps', '[white_noise: 0.7]'));
%! assert(found.depth, [2, 2]);
%! assert(found.separable, false);
%! assert(found.cuts{1}.cut, 1);
%! r = qroof.roof([1; 0; 0; 1] / sqrt(2), 'entropy', 'threshold', true, 'prove', true);
%! assert([r.threshold_lower, r.threshold, r.threshold_upper], [1, 1, 1] / 3, 1e-6);

%!test  # subsystems count from 1, but from 0 in YAML text
%! ghz = struct('family', 'ghz', 'n', 2);
%! assert(qroof.state(ghz), [1; 0; 0; 1] / sqrt(2), 1e-15);
%! decayed = qroof.state(ghz, 'steps', {struct('amplitude_damp', struct('p', 1, 'subsystems', 1))});
%! assert(decayed, diag([0.5, 0.5, 0, 0]), 1e-15);
%! assert(qroof.state('{family: ghz, n: 2}', 'steps', '[amplitude_damp: {p: 1, subsystems: [0]}]'), decayed);
%! line = qroof.state(struct('family', 'graph', 'n', 3, 'edges', [1, 2; 2, 3]));
%! assert(line, qroof.state(struct('family', 'cluster', 'n', 3)));

%!test  # steps on an array, with complex Kraus operators along the third axis
%! [rho, u] = deal(randDensityMatrix(4), randUnitaryMatrix(2));
%! kraus = struct('operators', cat(3, u, u) / sqrt(2), 'subsystems', 2);
%! whole = kron(eye(2), u);
%! assert(qroof.state(rho, 'dims', [2, 2], 'steps', struct('kraus', kraus)), whole * rho * whole', 1e-14);

%!error <from 1 to 3> qroof.state(struct('family', 'w', 'n', 3), 'trace_out', 4)
%!error <did you mean 'ghz'> qroof.state(struct('family', 'gzh'))

%!test  # an accuracy that is given is absolute, even if it equals the default
%! m = qroof.Measure(@(psi) 1e3 * meyer_wallach(psi), 'gradient', @(psi) 1e3 * grad_meyer_wallach(psi));
%! rho = ghz_w(0.7);
%! assert(roof(rho, m).accuracy > 1e-7);
%! assert(roof(rho, m, 'accuracy', 1e-8).accuracy, 1e-8);

%!test  # counts by their labels, and by their projectors
%! kets = struct('H', [1; 0], 'V', [0; 1], 'D', [1; 1] / sqrt(2), 'A', [1; -1] / sqrt(2), ...
%!               'R', [1; 1i] / sqrt(2), 'L', [1; -1i] / sqrt(2));
%! rho = 0.9 * [1; 0; 0; 1i] * [1, 0, 0, -1i] / 2 + 0.1 * eye(4) / 4;
%! [labelled, arrays] = deal(struct(), struct('projectors', [], 'counts', [], 'dims', [2, 2]));
%! for a = 'HVDARL'
%!   for b = 'HVDARL'
%!     ket = kron(kets.(a), kets.(b));
%!     labelled.([a, b]) = round(4000 * real(ket' * rho * ket));
%!     arrays.projectors = cat(3, arrays.projectors, ket * ket');
%!     arrays.counts(end + 1) = labelled.([a, b]);
%!   end
%! end
%! for counts = {labelled, arrays}
%!   r = qroof.roof_from_counts(counts{1}, 'concurrence', 'bootstrap', 0, 'accuracy', 1e-4);
%!   assert(r.fitted_state, rho, 1e-3);
%!   assert(0.7 < r.confident_bound && r.confident_bound < 0.85);
%! end

%!test  # a file
%! [file, saved] = deal([tempname() '.mat'], [tempname() '.npz']);
%! rho = ghz_w(0.7);
%! save('-v7', file, 'rho');
%! found = qroof.inspect(file);
%! r = qroof.roof(file, 'tangle', 'save', saved);
%! report = qroof.verify(saved);
%! delete(file, saved);
%! assert({found.rank, found.dims, found.cuts{1}.cut}, {2, [2, 2, 2], 1});
%! assert(report.passed);
%! assert([r.value, report.value], tangleGHZW(0.7) * [1, 1], 1e-9);

%!test  # kets as rows, and sites from 1
%! kets = [0.6, 0, 0, 0.48i; 0, 0.64, 0, 0];
%! assert(qroof.state(kets, 'ensemble', true), kets.' * conj(kets), 1e-15);
%! assert(qroof.state(struct('kets', kets / 2, 'weights', [4, 4])), kets.' * conj(kets), 1e-15);
%! flip = struct('time', pi, 'hamiltonian', struct('spin', 'x', 'sites', 2));
%! assert(qroof.state([1, 0, 0, 0], 'dims', [2, 2], 'steps', struct('evolve', flip)), [0; -1i; 0; 0], 1e-14);
