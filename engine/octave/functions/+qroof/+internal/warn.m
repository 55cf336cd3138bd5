function warn(opening, messages)
% warn  One warning for each of the engine's messages.
  for i = 1:numel(messages)
    warning('qroof:roof', '%s%s', opening, messages{i});
  end
end
