## The check of a handle's gradient, and answers that are too large or too slow.

%!shared rho
%! rho = ghz_w(0.8);

%!error <gradient is conjugated> qroof.roof(rho, qroof.Measure(@tangle, 'gradient', @(psi) conj(grad_tangle(psi))))
%!error <lacks a factor of 2> qroof.roof(rho, qroof.Measure(@tangle, 'gradient', @(psi) grad_tangle(psi) / 2))

%!test
%! warning('off', 'all', 'local');
%! m = qroof.Measure(@(psi) single(tangle(psi)), 'gradient', @grad_tangle);
%! r = qroof.roof(rho, m, 'refine', false);
%! assert(any(~cellfun(@isempty, strfind(r.warnings, 'single precision'))));

%!error <1000x1000x1000000 needs .* over half> grad_buildUnitary(zeros(1, 1e6), 1000, 1000)
%!error <1000000x1000000 needs> randUnitaryMatrix(1e6)
%!error <1000000x1000000 needs> randDensityMatrix(1e6, 1)
%!error <1000000x1000000 needs> completeGramSchmidt(ones(1e6, 1))
%!error <524288x524288 needs> pTrace(eye(2^20, 1), 1, [2, 2^19])

%!test  # Ctrl-C ends each of these, which take many seconds
%! ctrl_c = 'system(sprintf("sleep 0.3; kill -INT %d", getpid()), false, "async");';
%! slow = {'grad_buildUnitary(ones(1, 64^2), 64, 64)', 'buildUnitary(ones(1, 1500^2), 1500, 1500)', ...
%!         'randUnitaryMatrix(3000)', 'completeGramSchmidt(ones(2500, 1))'};
%! typed = cellfun(@(line) ['unwind_protect, ' ctrl_c ' answer = ' line '; disp("went on"); ' ...
%!                          'unwind_protect_cleanup, printf("has %d\n", exist("answer", "var")); end'], ...
%!                 slow, 'UniformOutput', false);
%! output = other_octave([{'addpath([getenv("QROOF_BINARY_DIR") "/octave"]);'}, typed]);
%! assert(isequal(regexp(output, 'has \d|went on', 'match'), repmat({'has 0'}, 1, 4)), output);
