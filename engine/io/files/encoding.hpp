// Text as editors and spreadsheets save it:
//
//   const std::string text = qroof::decode_text(qroof::read_whole_file(file, limit));
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace qroof {

/// Gives UTF-8 with "\n" line ends and no byte-order mark. Takes UTF-8, UTF-16 and UTF-32 (the
/// last two with or without a mark); other bytes are read as Windows-1252. Throws an InputError,
/// which does not name the file, if the bytes are not text.
std::string decode_text(std::string bytes);

/// Removes the first character of `text`, which is not empty, and returns it. A byte that is not
/// valid UTF-8 is removed alone, and gives nothing.
std::optional<char32_t> take_character(std::string_view& text);

/// The start of `text`, short and safe to show in a message.
std::string excerpt(std::string_view text, int longest = 60);

}  // namespace qroof
