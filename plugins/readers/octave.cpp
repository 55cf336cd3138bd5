// Octave's own text format: for each variable, lines of "# key: value" and then its numbers.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/numerals.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/reader.hpp>
#include <string>

namespace qroof::formats {
namespace {

constexpr std::string_view octave_name = "# name: ";

std::size_t next_octave_variable(std::string_view text, std::size_t from) {
  std::size_t at = text.find(octave_name, from);
  while (at < text.size() && at > 0 && text[at - 1] != '\n') at = text.find(octave_name, at + 1);
  return std::min(at, text.size());
}

/// One variable.
class OctaveSection {
 public:
  explicit OctaveSection(std::string_view text) : in_{text} {
    for (; in_.take("# "); in_.next_line()) {
      const std::string_view key = in_.take_while(is_letter);
      if (in_.take(':')) keys_.emplace(key, in_);
    }
  }

  [[nodiscard]] std::string_view value(std::string_view key) const {
    return keys_.contains(key) ? trim(keys_.at(key).rest_of_line()) : std::string_view{};
  }

  std::optional<Shape> stated_shape() {
    try {
      return shape();
    } catch (const TextError&) {
      return std::nullopt;
    }
  }

  /// Of a cell array or a struct array.
  Index elements() { return checked_size(shape()); }

  [[nodiscard]] Index count(std::string_view key) const {
    if (!keys_.contains(key)) throw TextError(0, fmt::format("'# {}:' is missing", key));
    Cursor at = keys_.at(key);
    return expect_count(at);
  }

  /// A struct states its number of fields after its shape.
  Index fields() {
    shape();
    in_.skip(" \t\n");
    if (!in_.take("# length:")) throw TextError(in_.at, "'# length:' is missing");
    return expect_count(in_);
  }

  /// The rows of a char matrix.
  Words strings() {
    Words words;
    for (; !in_.at_line_end() && words.size() < max_words; in_.next_line()) {
      if (!in_.rest().starts_with("# length:")) words.emplace_back(in_.rest_of_line());
    }
    return words;
  }

  Array read() {
    if (value("type").ends_with("scalar")) return {{}, {number()}};
    Array array = keys_.contains("nnz")                        ? sparse()
                  : value("type").ends_with("diagonal matrix") ? diagonal()
                                                               : dense();
    in_.skip(" \t\n");
    if (!in_.done() && in_.peek() != '#') {
      throw TextError(in_.at, "there are more entries than the header states");
    }
    return array;
  }

 private:
  Shape shape() {
    if (!keys_.contains("ndims")) return {count("rows"), count("columns")};
    const Index axes = count("ndims");
    check_nesting(axes);
    Shape extents;
    while (std::ssize(extents) < axes) extents.push_back(expect_count(in_));
    return extents;
  }

  Complex number() {
    in_.skip(" \t\n");
    if (!in_.take('(')) return expect_real(in_);
    const double real = expect_real(in_);
    if (!in_.take(',')) throw unreadable_entry(in_);
    const double imag = expect_real(in_);
    if (!in_.take(')')) throw unreadable_entry(in_);
    return {real, imag};
  }

  Array dense() {
    Array array{shape(), {}, keys_.contains("ndims")};
    for (Index n = checked_size(array.shape); n > 0; --n) array.values.push_back(number());
    return array;
  }

  Array diagonal() {
    Array array = zero_matrix(count("rows"), count("columns"));
    for (Index n = 0; n < std::min(array.shape[0], array.shape[1]); ++n) {
      array.values[n * array.shape[1] + n] = number();
    }
    return array;
  }

  Array sparse() {
    Array array = zero_matrix(count("rows"), count("columns"));
    for (Index n = count("nnz"); n > 0; --n) {
      const Index row = expect_count(in_) - 1;
      const Index column = expect_count(in_) - 1;
      if (row < 0 || row >= array.shape[0] || column < 0 || column >= array.shape[1]) {
        throw TextError(in_.at, "this entry is outside the matrix");
      }
      array.values[row * array.shape[1] + column] = number();
    }
    return array;
  }

  Cursor in_;
  std::map<std::string_view, Cursor> keys_;
};

/// Structs and cells are followed by their members, each a section like any other.
class OctaveParser {
 public:
  explicit OctaveParser(std::string_view text)
      : text_(text),
        next_(next_octave_variable(text, 0)),
        line_(1 + std::count(text.begin(), text.begin() + next_, '\n')) {}

  Variables run() && {
    while (next_ < text_.size()) {
      Section section = take_section();
      add(excerpt(section.content.value("name")), section, 0);
    }
    return std::move(variables_);
  }

 private:
  struct Section {
    std::string_view text;
    Index line;
    OctaveSection content;

    [[nodiscard]] std::string describe(const TextError& error) const {
      return describe_place(text, error.offset, line) + ": " + error.what();
    }
  };

  Section take_section() {
    if (next_ >= text_.size()) {
      throw ReadError("a struct or a cell lacks members; is the file cut short?");
    }
    const std::string_view part =
        text_.substr(next_, next_octave_variable(text_, next_ + 1) - next_);
    Section section{part, line_, OctaveSection(part)};
    next_ += part.size();
    line_ += std::count(part.begin(), part.end(), '\n');
    return section;
  }

  void add(const std::string& name, Section& section, std::size_t depth) {
    check_nesting(depth);
    std::string_view type = section.content.value("type");
    if (type.starts_with("global ")) type.remove_prefix(type.find(' ') + 1);
    try {
      if (type == "cell") {
        add_elements(name + "{", "}", section.content.elements(), depth);
      } else if (type == "struct" || type == "scalar struct") {
        add_fields(name, section.content.fields(), type == "struct", depth);
      } else if (const std::size_t at = section.text.find("\n# length:");
                 is_any(type, {"class", "function handle"}) && at != std::string_view::npos) {
        Cursor length{section.text, section.text.find(':', at) + 1};
        add_fields(name, expect_count(length), false, depth);
      } else {
        add_leaf(name, type, section);
      }
    } catch (const TextError& error) {
      throw ReadError(section.describe(error));
    }
  }

  void add_elements(const std::string& before, const std::string& after, Index count,
                    std::size_t depth) {
    for (Index n = 1; n <= count; ++n) {
      Section element = take_section();
      add(fmt::format("{}{}{}", before, n, after), element, depth + 1);
    }
  }

  /// Each field of a struct array is a cell array, with an element for each struct.
  void add_fields(const std::string& name, Index count, bool is_array, std::size_t depth) {
    for (; count > 0; --count) {
      Section field = take_section();
      const std::string suffix = "." + excerpt(field.content.value("name"));
      if (!is_array) {
        add(name + suffix, field, depth + 1);
        continue;
      }
      Index elements = 0;
      try {
        elements = field.content.elements();
      } catch (const TextError& error) {
        throw ReadError(field.describe(error));
      }
      if (elements == 1) {
        Section only = take_section();
        add(name + suffix, only, depth + 1);
      } else {
        add_elements(name + "(", ")" + suffix, elements, depth);
      }
    }
  }

  void add_leaf(const std::string& name, std::string_view type, Section& section) {
    check_variable_count(variables_.size() + 1);
    const bool is_matrix = type.ends_with("matrix") && type != "permutation matrix";
    if (type.ends_with("string")) {
      variables_.push_back(text_variable(name, section.content.strings()));
    } else if (!is_matrix && !type.ends_with("scalar")) {
      variables_.push_back(unreadable_variable(name, {}, "it is not a matrix"));
    } else {
      add_numbers(name, is_matrix, section);
    }
  }

  void add_numbers(const std::string& name, bool is_matrix, Section& section) {
    try {
      variables_.push_back(loaded_variable(name, OctaveSection(section.content).read()));
      checked_size({entries_ += checked_size(variables_.back().shape)});
    } catch (const TextError& error) {
      // NaN in one variable is no reason to refuse the others.
      const std::string cause = section.describe(error);
      const std::optional<Shape> shape = is_matrix ? section.content.stated_shape() : Shape{};
      variables_.push_back(shape ? unreadable_variable(name, *shape, cause)
                                 : damaged_variable(name, cause));
    }
  }

  std::string_view text_;
  std::size_t next_;
  Index line_;
  Index entries_ = 0;
  Variables variables_;
};

class OctaveReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "octave", .summary = "Octave's text format, with structs and cells"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    if (!file.is_text()) return false;
    Cursor in{file.text(), next_octave_variable(file.text(), 0)};
    in.next_line();
    return in.take("# type: ") && in.rest().find("matrix\n# ") != std::string_view::npos;
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    return {.variables = OctaveParser(file.text()).run()};
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::OctaveReader)
