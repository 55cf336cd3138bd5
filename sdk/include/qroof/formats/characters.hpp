// Character classes that, unlike <cctype>, do not depend on the locale.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>

namespace qroof::formats {

// Objects, so that a loop that is handed one inlines it.
inline constexpr auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
inline constexpr auto is_letter = [](char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
};

constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

constexpr bool is_one_of(char c, std::string_view set) {
  // A loop, since string_view::find calls memchr, which costs more than these few comparisons.
  for (const char member : set) {
    if (c == member) return true;
  }
  return false;
}

constexpr char closing_bracket(char open) { return open == '(' ? ')' : open == '{' ? '}' : ']'; }

inline bool is_any(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

inline bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != text.npos; });
}

inline bool is_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

inline bool has_digit(std::string_view text) {
  return std::any_of(text.begin(), text.end(), is_digit);
}

inline std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

constexpr std::string_view trim(std::string_view text, std::string_view margin = " \t\n") {
  while (!text.empty() && is_one_of(text.front(), margin)) text.remove_prefix(1);
  while (!text.empty() && is_one_of(text.back(), margin)) text.remove_suffix(1);
  return text;
}

}  // namespace qroof::formats
