function table = options()
% qroof.options  Prints the options of qroof.roof, or returns them as a struct array.
  rows = qroof_mex('qroof.options');
  if nargout > 0
    table = [rows{:}];
  else
    cellfun(@(row) fprintf('%-18s %s\n', row.name, row.help), rows);
  end
end
