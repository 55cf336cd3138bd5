#include "engine/io/files/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <optional>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"

namespace qroof {
namespace {

namespace utf = boost::locale::utf;

struct WideEncoding {
  std::size_t width;
  bool big_endian;
};

char32_t code_unit(std::string_view bytes, std::size_t at, WideEncoding encoding) {
  char32_t unit = 0;
  for (std::size_t n = 0; n < encoding.width; ++n) {
    const std::size_t byte = encoding.big_endian ? n : encoding.width - 1 - n;
    unit = unit << 8 | static_cast<unsigned char>(bytes[at + byte]);
  }
  return unit;
}

/// Without a mark, wide text shows in that most of its first characters are ASCII.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    const std::size_t count = std::min<std::size_t>(bytes.size() / encoding.width, 256);
    if (count > 0 && code_unit(bytes, 0, encoding) == 0xFEFF) return encoding;
    std::size_t ascii = 0;
    for (std::size_t n = 0; n < count; ++n) {
      const char32_t unit = code_unit(bytes, n * encoding.width, encoding);
      ascii += unit >= '\t' && unit < 0x7F;
    }
    if (2 * ascii > count) return encoding;
  }
  return std::nullopt;
}

template <typename Unit>
std::string from_wide(std::string_view bytes, WideEncoding encoding) {
  const auto damaged = [&] {
    return InputError(fmt::format("the UTF-{} text is damaged or cut short", 8 * sizeof(Unit)));
  };
  if (bytes.size() % sizeof(Unit) != 0) throw damaged();
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t n = 0; n < units.size(); ++n) {
    units[n] = static_cast<Unit>(code_unit(bytes, n * sizeof(Unit), encoding));
  }
  std::string text;
  text.reserve(units.size());
  for (auto at = units.cbegin(); at != units.cend();) {
    const utf::code_point point = utf::utf_traits<Unit>::decode(at, units.cend());
    if (!utf::is_valid_codepoint(point)) throw damaged();
    formats::append_character(text, point);
  }
  return text;
}

std::string from_windows_1252(std::string_view bytes) {
  // The 32 characters in which it differs from Latin-1.
  constexpr std::u16string_view from_0x80 = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  text.reserve(bytes.size());
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    const utf::code_point point = byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
    formats::append_character(text, point);
  }
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string bytes) {
  std::string text = std::move(bytes);
  if (const auto encoding = wide_encoding(text)) {
    text = encoding->width == 2 ? from_wide<char16_t>(text, *encoding)
                                : from_wide<char32_t>(text, *encoding);
  }
  while (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  if (text.find('\0') != std::string::npos) {
    throw InputError("the file is not text: it holds NUL bytes");
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::size_t start = 0;
  while (text.compare(start, mark.size(), mark) == 0) start += mark.size();
  text.erase(0, start);
  if (!formats::is_utf8(text)) text = from_windows_1252(text);
  unify_line_ends(text);
  return text;
}

std::optional<char32_t> take_character(std::string_view& text) {
  return formats::take_character(text);
}

std::string excerpt(std::string_view text, int longest) { return formats::excerpt(text, longest); }

}  // namespace qroof
