// A place in a text, and errors that point at one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <qroof/file_content.hpp>
#include <qroof/formats/characters.hpp>
#include <string>
#include <string_view>

namespace qroof::formats {

/// Holds an offset, since counting lines is too slow for errors that may yet be dropped.
struct TextError : ReadError {
  TextError(std::size_t at, const std::string& cause) : ReadError(cause), offset(at) {}
  std::size_t offset;
};

struct Cursor {
  std::string_view text;
  std::size_t at = 0;

  [[nodiscard]] bool done() const { return at >= text.size(); }
  /// NUL past the end.
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at + ahead < text.size() ? text[at + ahead] : '\0';
  }
  [[nodiscard]] bool at_line_end() const { return done() || text[at] == '\n'; }
  [[nodiscard]] std::string_view rest() const { return text.substr(at); }
  [[nodiscard]] std::string_view rest_of_line() const {
    return rest().substr(0, rest().find('\n'));
  }
  [[nodiscard]] std::string_view since(std::size_t start) const {
    return text.substr(start, at - start);
  }

  bool take(char c) {
    if (peek() != c) return false;
    ++at;
    return true;
  }
  bool take(std::string_view word) {
    if (peek() != word.front() || !rest().starts_with(word)) return false;
    at += word.size();
    return true;
  }
  template <typename Test>
  std::string_view take_while(Test test) {
    const std::size_t start = at;
    while (!done() && test(text[at])) ++at;
    return since(start);
  }
  /// Whether anything was skipped.
  bool skip(std::string_view set) {
    return !take_while([set](char c) { return is_one_of(c, set); }).empty();
  }
  void next_line() { at = std::min(text.size(), at + rest_of_line().size() + 1); }
};

/// Moves to the first of `stops` that is not in brackets, or to the bracket that ends this level.
void seek_on_level(Cursor& in, std::string_view stops);

/// "line 3, column 7"
std::string describe_place(std::string_view text, std::size_t offset,
                           std::ptrdiff_t first_line = 1);

ReadError with_place(std::string_view text, const TextError& error);

/// Whether a display left entries out here.
bool is_ellipsis(std::string_view text);

/// Says why what stands at the cursor is not the entry that should.
TextError unreadable_entry(Cursor cursor);

}  // namespace qroof::formats
