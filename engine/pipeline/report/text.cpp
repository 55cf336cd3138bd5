#include "engine/pipeline/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "engine/io/files/encoding.hpp"

namespace qroof::pipeline {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// Neither a control character, nor one of the two that XML forbids.
bool is_printable(char32_t c) {
  return c >= ' ' && (c < 0x7F || c >= 0xA0) && c != 0xFFFE && c != 0xFFFF;
}

}  // namespace

std::string printable(std::string_view text, bool keep_lines) {
  std::string clean;
  while (!text.empty()) {
    const std::string_view from = text;
    const std::optional<char32_t> character = take_character(text);
    if (character && is_printable(*character)) {
      clean += from.substr(0, from.size() - text.size());
    } else if (from[0] == '\n' || from[0] == '\t') {
      clean += keep_lines ? from[0] : ' ';
    } else {
      clean += "\uFFFD";
    }
  }
  return clean;
}

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text, true)) {
    switch (c) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      case '\'':
        escaped += "&#39;";
        break;
      default:
        escaped += c;
    }
  }
  return escaped;
}

std::string csv_text(std::string_view text) {
  std::string cell = printable(text);
  const std::size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos &&
      std::string_view("=+-@").find(cell[first]) != std::string::npos) {
    cell.insert(0, "'");
  }
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string file_name_part(std::string_view text) {
  std::string name;
  for (const char c : text.substr(0, 40)) {
    if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9')) {
      name += c;
    } else if (!name.empty() && name.back() != '-') {
      name += '-';
    }
  }
  if (name.ends_with('-')) name.pop_back();
  return name.empty() ? "plot" : name;
}

std::size_t character_count(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

std::string shortened(std::string_view text, std::size_t characters) {
  std::string clean = printable(text);
  if (character_count(clean) <= characters) return clean;
  std::size_t end = 0;
  for (std::size_t kept = 1; kept < characters; ++kept) {
    for (++end; continues_character(clean[end]);) ++end;
  }
  return clean.substr(0, end) + "…";
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace qroof::pipeline
