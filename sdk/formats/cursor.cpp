#include <fmt/format.h>

#include <qroof/formats/cursor.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/unicode.hpp>

namespace qroof::formats {

void seek_on_level(Cursor& in, std::string_view stops) {
  for (std::size_t depth = 0; !in.done() && depth <= max_nesting; ++in.at) {
    const char c = in.peek();
    if (is_digit(c)) continue;
    if (depth == 0 && (is_one_of(c, stops) || is_one_of(c, ")]}"))) return;
    if (is_one_of(c, "([{")) ++depth;
    if (is_one_of(c, ")]}")) --depth;
  }
}

std::string describe_place(std::string_view text, std::size_t offset, std::ptrdiff_t first_line) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  return fmt::format("line {}, column {}",
                     first_line + std::count(before.begin(), before.end(), '\n'),
                     1 + std::count_if(line.begin(), line.end(), starts_character));
}

ReadError with_place(std::string_view text, const TextError& error) {
  return ReadError{fmt::format("{}: {}", describe_place(text, error.offset), error.what())};
}

bool is_ellipsis(std::string_view text) {
  for (const std::string_view mark :
       {"..", "…", "⋮", "⋱", "⋯", "\\dots", "\\cdots", "\\ldots", "\\vdots", "\\ddots", "<<"}) {
    if (text.starts_with(mark)) return true;
  }
  return false;
}

TextError unreadable_entry(Cursor cursor) {
  const std::size_t start = cursor.at;
  if (cursor.done()) return {start, "the text ends too soon; is the file cut short?"};
  if (is_ellipsis(cursor.rest())) {
    return {start,
            "entries are left out here (...), as displays do with large arrays; save the array "
            "itself, with np.save or writematrix for example"};
  }
  ++cursor.at;
  cursor.take_while([](char c) { return !is_one_of(c, " \t\n,;"); });
  return {start, fmt::format("cannot read '{}' as a finite number", excerpt(cursor.since(start)))};
}

}  // namespace qroof::formats
