// The project's one UTF-8 decoder and encoder, on Boost.Locale's.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace qroof::formats {

/// Takes one character off the front of `text`, which must not be empty. Where that is not valid
/// UTF-8, takes one byte and gives nothing.
std::optional<char32_t> take_character(std::string_view& text);

/// Appends U+FFFD for what is no character.
void append_character(std::string& text, char32_t character);

/// Leaves out bytes that are not valid.
std::u32string characters_of(std::string_view text);

bool is_utf8(std::string_view bytes);

/// The start of `text`, short and safe to show in a message.
std::string excerpt(std::string_view text, int longest = 60);

}  // namespace qroof::formats
