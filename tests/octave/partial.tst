## The least roof that fits a few expectation values.

%!test  # Pauli strings, with and without errors
%! r = qroof.roof(struct('XX', [0.9, 0.02], 'ZZ', 0.8), 'concurrence', 'partial', true, 'prove', true);
%! assert(r.value, 0.68, 1e-6);
%! assert(r.lower_bound, 0.68, 1e-5);
%! assert(r.proved_weights(:), [1; 1], 1e-3);
%! assert(real(trace(r.proved_witness * (r.psi * diag(r.p) * r.psi'))), r.lower_bound, 1e-6);

%!test  # kets stand in columns, and operators along the third axis
%! bells = [1, 0; 0, 1; 0, 1i; 1i, 0] / sqrt(2);
%! r = qroof.roof(struct('means', [0.8, 0.1], 'kets', bells), 'concurrence');
%! assert(r.value, 0.6, 1e-6);
%! projectors = cat(3, bells(:, 1) * bells(:, 1)', bells(:, 2) * bells(:, 2)');
%! r = qroof.roof(struct('means', [0.8, 0.1], 'operators', projectors), 'concurrence');
%! assert(r.value, 0.6, 1e-6);
%! assert(r.p(:)' * abs(r.psi' * bells) .^ 2, [0.8, 0.1], 1e-10);

%!error <no state has these means> qroof.roof(struct('XX', 1, 'YY', 1, 'ZZ', 1), 'entropy', 'partial', true)
