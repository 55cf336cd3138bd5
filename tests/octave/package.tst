## The archive for `pkg install`, and the manual.

%!test  # installed elsewhere, it runs both examples on its own libraries
%! archive = sprintf('%s/qroof-octave-%s.tar.gz', getenv('QROOF_BINARY_DIR'), qroof.version());
%! output = other_octave({'pkg("prefix", [pwd "/packages"], [pwd "/packages"]); pkg("local_list", [pwd "/list"]);', ...
%!                        ['pkg("install", "-local", "' archive '"); pkg load qroof'], ...
%!                        'randn("state", 2); example_eofIsotropic, example_tangleGHZW', ...
%!                        'printf("results %.17g %.17g\n", e_res, t_res); disp(fileread("/proc/self/maps"))'});
%! results = regexp(output, 'results (\S+) (\S+)', 'tokens', 'once');
%! assert(numel(results) == 2 && index(output, 'warning:') == 0, output);
%! assert(str2double(results(:)), [eofIsotropic(0.3, 5); tangleGHZW(0.7)], 1e-10);
%! assert(regexp(output, '/packages/qroof-[\d.]+/lib/libqroof-core', 'once') > 0);
%! assert(index(output, getenv('QROOF_BINARY_DIR')), 0);

%!test  # the manual's examples run in order, and print what their comments say
%! page = fileread([getenv('QROOF_SOURCE_DIR') '/docs/libcreme.md']);
%! blocks = regexp(page, '```matlab\n(.*?)```', 'tokens');
%! code = [[blocks{:}]{:}];
%! output = evalc(code);
%! shown = regexp(code, '% prints ([^\n]*)', 'tokens');
%! assert(numel(shown) >= 3);
%! for line = [shown{:}]
%!   assert(index(output, line{1}) > 0, '%s is not in:\n%s', line{1}, output);
%! end

%!test  # the manual names every option and field
%! page = fileread([getenv('QROOF_SOURCE_DIR') '/docs/libcreme.md']);
%! python = fileread([getenv('QROOF_SOURCE_DIR') '/docs/python.md']);
%! try
%!   qroof.roof(1, @norm, 'unknown', 1);
%! catch failure
%! end
%! options = strsplit(regexp(failure.message, 'valid: (.*)\)', 'tokens', 'once'){1}, ', ');
%! table = qroof.options();
%! assert(numel(options) > 20 && isempty(setdiff(options, [{table.name}, {table.alias}])));
%! commands = fileread([getenv('QROOF_SOURCE_DIR') '/docs/command-line.md']);
%! for name = [{table.name}, 'on_progress', fieldnames(qroof.roof([1; 0; 0; 0], 'entropy'))']
%!   assert(index([page python commands], ['`' name{1}]) > 0, name{1});
%! end
