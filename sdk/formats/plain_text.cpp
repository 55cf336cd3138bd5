#include <algorithm>
#include <array>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/plain_text.hpp>
#include <string_view>
#include <utility>

namespace qroof::formats {
namespace {

/// The ASCII stand-in for one UTF-8 character, or NUL if it has none.
char ascii_for(std::string_view character) {
  constexpr std::array<std::pair<std::string_view, char>, 12> stand_ins{{
      {"−–—‐‑‒﹣－", '-'},
      {"\u00A0\u2002\u2003\u2007\u2009\u200A\u200B\u202F\u3000\uFEFF", ' '},
      {"⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠", ' '},
      {"×·⋅∗", '*'},
      {"ⅈ𝑖𝐢ⅉ𝑗", 'i'},
      {"⁄∕", '/'},
      {"“”„", '"'},
      {"‘’", '\''},
      {"⟩〉", '>'},
      {"⟨〈", '<'},
      {"│∣", '|'},
      {"，", ','},
  }};
  for (const auto& [characters, stand_in] : stand_ins) {
    if (characters.find(character) != std::string_view::npos) return stand_in;
  }
  return '\0';
}

void simplify_characters(std::string& text) {
  const auto is_plain = [](char c) { return c == '\n' || (c >= ' ' && is_ascii(c)); };
  std::size_t kept = std::find_if_not(text.begin(), text.end(), is_plain) - text.begin();
  for (std::size_t at = kept; at < text.size();) {
    const char first = text[at];
    if (is_ascii(first)) {
      text[kept++] = first == latex_open ? '?' : is_one_of(first, "\f\v") ? ' ' : first;
      ++at;
      continue;
    }
    std::size_t end = at + 1;
    while ((text[end] & 0xC0) == 0x80) ++end;
    const std::string_view character = std::string_view(text).substr(at, end - at);
    const std::string_view before = std::string_view(text).substr(0, kept);
    // Julia shows the zeros of a sparse matrix as dots, with more room than a product has.
    const bool is_zero = character == "⋅" && (before.ends_with("  ") || before.ends_with("\n ")) &&
                         (end == text.size() || is_one_of(text[end], " \n"));
    if (const char stand_in = is_zero ? '0' : ascii_for(character)) {
      text[kept++] = stand_in;
      at = end;
    }
    while (at < end) text[kept++] = text[at++];
  }
  text.resize(kept);
}

/// Rewrites the text in place, and never changes its length.
class MarkupRemover {
 public:
  explicit MarkupRemover(std::string& text) : text_(text), in_{text} {}

  void run() {
    while (!in_.done()) {
      const std::string_view number = in_.take_while(
          [](char c) { return is_digit(c) || c == '.' || c == '-' || c == '+' || c == 'e'; });
      if (!number.empty()) {
        last_ = number.back();
      } else if (const char c = in_.peek(); !comment(c) && !quotes(c) && !latex(c)) {
        if (c != ' ' && c != '\t') last_ = c;
        ++in_.at;
      }
    }
  }

 private:
  /// Blanks from `start` to the cursor, and puts `mark` at the start.
  bool replace(std::size_t start, char mark = ' ') {
    std::replace_if(
        &text_[start], &text_[in_.at], [](char c) { return c != '\n'; }, ' ');
    text_[start] = mark;
    return true;
  }

  [[nodiscard]] char previous() const { return in_.at == 0 ? '\n' : text_[in_.at - 1]; }

  [[nodiscard]] bool at_spreadsheet_error() const {
    const std::string_view code = in_.rest().substr(1, 3);
    return is_any(code, {"N/A", "DIV", "VAL", "REF", "NUM", "NAM"}) &&
           in_.rest().substr(0, 7).find_first_of("/!?") != std::string_view::npos;
  }

  [[nodiscard]] bool at_line_comment(char c) const {
    if (c == '#') return !at_spreadsheet_error();
    if (c == '!') return last_ == '\n';
    if (c != '%' && !(c == '/' && in_.peek(1) == '/')) return false;
    if (!is_digit(last_)) return true;
    // After a digit it may be a percent sign or Julia's 1//2.
    Cursor next{in_.text, in_.at + 1};
    next.skip("%/ ");
    return previous() != last_ && (is_letter(next.peek()) || !is_ascii(next.peek()));
  }

  bool comment(char c) {
    const std::size_t start = in_.at;
    const char second = in_.peek(1);
    const bool starred = second == '*' && (c == '(' || c == '/');
    if (starred || (last_ == '\n' && c == '%' && second == '{' && in_.peek(2) == '\n')) {
      const std::size_t end = text_.find(c == '(' ? "*)" : c == '/' ? "*/" : "%}", start + 2);
      in_.at = end == std::string::npos ? text_.size() : end + 2;
      // An open comment stays, to be refused, rather than swallow the rest of the numbers.
      return end == std::string::npos || replace(start);
    }
    if (!at_line_comment(c)) return false;
    in_.at += in_.rest_of_line().size();
    return replace(start);
  }

  /// A quoted cell may hold decimal commas even where commas separate the cells.
  void convert_decimal_commas(std::size_t begin, std::size_t end) {
    const std::string_view cell = in_.text.substr(begin, end - begin);
    if (cell.find_first_not_of("0123456789,+-eEijIJ ") != std::string_view::npos) return;
    bool has_comma = false;
    for (std::size_t at = begin; at < end; ++at) {
      if (text_[at] == ',' && (has_comma || !is_digit(text_[at - 1]) || !is_digit(text_[at + 1]))) {
        return;
      }
      has_comma = text_[at] == ',' || (has_comma && is_digit(text_[at]));
    }
    std::replace(&text_[begin], &text_[end], ',', '.');
  }

  bool quotes(char c) {
    // Elsewhere an apostrophe is MATLAB's transpose.
    if (c != '"' && !(c == '\'' && is_one_of(previous(), " \t\n,;[({="))) return false;
    const std::size_t start = in_.at++;
    Cursor close = in_;
    close.take_while([c](char inside) { return inside != c && inside != '\n'; });
    if (close.peek() == c) {
      convert_decimal_commas(in_.at, close.at);
      text_[close.at] = ' ';
    }
    return replace(start);
  }

  /// Moves past a {group} that has no group inside it.
  std::string_view take_group(char open = '{', char close = '}') {
    Cursor inside = in_;
    if (!inside.take(open)) return {};
    const std::string_view content =
        inside.take_while([&](char c) { return c != open && c != close && c != '\n'; });
    if (!inside.take(close)) return {};
    in_ = inside;
    return content;
  }

  bool latex_environment(std::size_t start, bool begins) {
    const std::string_view name = take_group();
    const bool is_matrix = name == "array" || name.find("matrix") != std::string_view::npos;
    if (begins && (name == "array" || name == "tabular")) take_group();
    if (begins && name.ends_with('*')) take_group('[', ']');
    return replace(start, !is_matrix ? ' ' : begins ? latex_open : ']');
  }

  bool latex(char c) {
    const std::size_t start = in_.at;
    if (c == '$' || c == '&') {
      const bool aligns = last_ == '=' || in_.peek(1) == '=';
      ++in_.at;
      return replace(start, c == '$' || aligns ? ' ' : ',');
    }
    if (!in_.take('\\')) return false;
    if (in_.take('\\')) {
      take_group('[', ']');
      return replace(start, ';');
    }
    if (is_one_of(in_.peek(), ",;:! []()")) {
      ++in_.at;
      return replace(start);
    }
    const std::string_view command = in_.take_while(is_letter);
    if (is_any(command, {"begin", "end"})) return latex_environment(start, command == "begin");
    if (is_any(command, {"times", "cdot"})) return replace(start, '*');
    if (is_any(command, {"rangle", "langle"})) return replace(start, command[0] == 'r' ? '>' : '<');
    if (is_any(command, {"phantom", "hphantom", "label", "hspace"})) {
      take_group();
      return replace(start);
    }
    if (is_any(command, {"mathrm", "text", "mathbf", "textbf", "mathit", "num"})) {
      const std::size_t group = in_.at;
      if (!take_group().empty()) {
        text_[in_.at - 1] = ' ';
        in_.at = group + 1;
      }
      return replace(start);
    }
    if (is_any(command, {"left", "right", "quad", "qquad", "hline", "toprule", "midrule", "rm",
                         "bottomrule", "displaystyle", "nonumber", "small", "centering"})) {
      return replace(start);
    }
    return true;  // \frac, \sqrt and the like are the number parser's
  }

  std::string& text_;
  Cursor in_;
  char last_ = '\n';  ///< the last character kept that is not a blank
};

}  // namespace

bool is_plain_text(std::string_view text) {
  std::array<bool, 256> is_plain{};
  for (int c = ' '; c < 0x7F; ++c) is_plain[c] = !is_one_of(static_cast<char>(c), "#!%/*\"'$&\\");
  is_plain['\n'] = is_plain['\t'] = true;
  return std::all_of(text.begin(), text.end(),
                     [&](char c) { return is_plain[static_cast<unsigned char>(c)]; });
}

std::string plain_text(std::string text) {
  simplify_characters(text);
  MarkupRemover(text).run();
  return text;
}

}  // namespace qroof::formats
