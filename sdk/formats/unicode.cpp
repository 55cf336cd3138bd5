#include <boost/locale/utf.hpp>
#include <iterator>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>

namespace qroof::formats {

namespace utf = boost::locale::utf;

std::optional<char32_t> take_character(std::string_view& text) {
  const char* at = text.data();
  const utf::code_point point = utf::utf_traits<char>::decode(at, at + text.size());
  const bool valid = utf::is_valid_codepoint(point);
  text.remove_prefix(valid ? at - text.data() : 1);
  return valid ? std::optional<char32_t>(point) : std::nullopt;
}

void append_character(std::string& text, char32_t character) {
  constexpr char32_t replacement = 0xFFFD;
  utf::utf_traits<char>::encode(utf::is_valid_codepoint(character) ? character : replacement,
                                std::back_inserter(text));
}

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  while (!text.empty()) {
    if (const auto character = take_character(text)) characters += *character;
  }
  return characters;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (is_ascii(bytes.front())) {
      bytes.remove_prefix(1);
    } else if (!take_character(bytes)) {
      return false;
    }
  }
  return true;
}

std::string excerpt(std::string_view text, int longest) {
  std::string shown;
  for (int count = 0; !text.empty() && count < longest; ++count) {
    const char32_t point = take_character(text).value_or(U'?');
    const bool printable = point >= ' ' && (point < 0x7F || point >= 0xA0);
    append_character(shown, printable ? point : point == '\t' ? U' ' : U'?');
  }
  return text.empty() ? shown : shown + "…";
}

}  // namespace qroof::formats
