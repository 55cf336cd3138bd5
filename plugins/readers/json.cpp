// JSON with objects in it. Each path of keys becomes a variable, and each list on the way an axis
// of it: [[{"re": 1, "im": 0}, …], …] gives the two matrices "re" and "im".
#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <qroof/formats/entries.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/plain_text.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/reader.hpp>
#include <string>
#include <utility>
#include <vector>

namespace qroof::formats {
namespace {

struct JsonField {
  Array array{};  ///< while its list is open, the shape is that of one item
  Index items = 0;
  bool has_numbers = false;
  std::string problem{};
  Words words{};  ///< its strings, also those that are numbers, such as "01"
};

/// Takes the events of nlohmann's parser, so that no tree of the whole file is built.
class JsonCollector {
 public:
  explicit JsonCollector(std::string_view text) : text_(text), frames_(1) {}

  bool null() { return other("null"); }
  bool boolean(bool value) { return other(value ? "true" : "false"); }
  bool binary(nlohmann::json::binary_t& /*bytes*/) { return other("binary data"); }
  bool number_integer(std::int64_t value) { return number(static_cast<double>(value)); }
  bool number_unsigned(std::uint64_t value) { return number(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return number(value); }
  bool string(std::string& text) {
    if (text == "?" || trim(text) == "inf") return other(text == "?" ? "NaN" : "Infinity");
    const std::string plain = plain_text(text);
    Cursor in{trim(plain)};
    const std::optional<Complex> value = EntryParser().entry(in, {});
    // Labels are short, and the strings of a large matrix are not worth keeping.
    constexpr std::size_t longest_label = 24;
    constexpr std::size_t longest_setting = 200;  // of pyQuil, with its arrow
    const bool is_number = value && in.done();
    Words words;
    const bool is_setting = text.size() <= longest_setting && text.find("→") != std::string::npos;
    if ((text.size() <= longest_label || is_setting) &&
        !(is_number && text.find('.') != std::string::npos)) {
      words.push_back(text);
    }
    return is_number ? number(*value, std::move(words))
                     : other(fmt::format("\"{}\"", excerpt(text)), std::move(words));
  }
  bool key(std::string& text) {
    frames_.back().key = excerpt(text);
    return true;
  }
  bool start_object(std::size_t /*size*/) { return open(false); }
  bool start_array(std::size_t /*size*/) { return open(true); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    // The library's message starts with a code and its own count of lines.
    std::string_view cause = error.what();
    cause.remove_prefix(
        std::min(cause.size(), std::max(cause.find(" - ") + 1, cause.find("] ")) + 2));
    throw with_place(text_,
                     {position > 0 ? position - 1 : 0,
                      "invalid JSON: " + excerpt(cause.substr(0, cause.find("; last read")))});
  }

  Variables variables() && {
    Variables variables;
    for (auto& [name, field] : frames_[0].fields) {
      // The shape of a ragged field is that of its first items, which is near enough to judge it.
      const Shape shape = field.has_numbers ? field.array.shape : Shape{};
      variables.push_back(field.problem.empty() ? loaded_variable(name, std::move(field.array))
                                                : unreadable_variable(name, shape, field.problem));
      variables.back().words = std::move(field.words);
    }
    return variables;
  }

 private:
  struct Frame {
    bool is_list = false;
    Index items = 0;
    std::string key{};
    std::map<std::string, JsonField> fields{};
  };

  bool number(Complex value, Words words = {}) {
    if (++numbers_ > 2 * max_entries) checked_size({numbers_});
    deliver("", {.array = {{}, {value}}, .has_numbers = true, .words = std::move(words)});
    ++frames_.back().items;
    return true;
  }

  bool other(const std::string& what, Words words = {}) {
    deliver("", {.problem = what + " is not a finite number", .words = std::move(words)});
    ++frames_.back().items;
    return true;
  }

  bool open(bool is_list) {
    check_nesting(frames_.size());
    frames_.push_back({is_list});
    return true;
  }

  bool close() {
    Frame frame = std::move(frames_.back());
    frames_.pop_back();
    for (auto& [name, field] : frame.fields) {
      if (frame.is_list) {
        if (field.items != frame.items && field.problem.empty()) {
          field.problem =
              fmt::format("only {} of {} items of a list have it", field.items, frame.items);
        }
        field.array.shape.insert(field.array.shape.begin(), frame.items);
      }
      deliver(name, std::move(field));
    }
    ++frames_.back().items;
    return true;
  }

  /// Hands one field of a finished value to the list or object that holds the value.
  void deliver(const std::string& name, JsonField field) {
    Frame& frame = frames_.back();
    const std::string path = frame.key + (frame.key.empty() || name.empty() ? "" : ".") + name;
    JsonField& whole = frame.fields[path];
    check_variable_count(frame.fields.size());
    whole.has_numbers = whole.has_numbers || field.has_numbers;
    if (whole.words.size() < max_words) {
      whole.words.insert(whole.words.end(), field.words.begin(), field.words.end());
    }
    if (whole.items++ == 0) {
      whole.array = std::move(field.array);
    } else if (!frame.is_list) {
      field.problem = "its key appears twice";
    } else if (field.array.shape == whole.array.shape) {
      std::vector<Complex>& values = whole.array.values;
      values.insert(values.end(), field.array.values.begin(), field.array.values.end());
    } else if (field.problem.empty()) {
      field.problem = fmt::format("item {} of a list is a {} array, but the first is a {} array",
                                  frame.items + 1, format_shape(field.array.shape),
                                  format_shape(whole.array.shape));
    }
    if (whole.problem.empty()) whole.problem = std::move(field.problem);
  }

  std::string_view text_;
  std::vector<Frame> frames_;  ///< the first holds the result
  Index numbers_ = 0;
};

/// Python writes NaN and Infinity, which are no JSON. As strings of the same length, they spoil
/// only their own variable. Empty if there are none.
std::string with_non_finite_quoted(std::string_view text) {
  std::string mended;
  if (!contains_any(text, {"NaN", "Infinity"})) return mended;
  bool is_quoted = false;
  for (Cursor in{text}; !in.done();) {
    const std::size_t start = in.at;
    if (!is_quoted && (in.take("NaN") || in.take("Infinity") || in.take("-Infinity"))) {
      mended += in.at - start == 3 ? "\"?\"" : fmt::format("\"{:{}}\"", "inf", in.at - start - 2);
      continue;
    }
    if (in.peek() == '"') is_quoted = !is_quoted;
    in.at = std::min(text.size(), in.at + (in.peek() == '\\' ? 2 : 1));
    mended += in.since(start);
  }
  return mended;
}

/// JSON of nothing but lists is also free text, whose errors have a line and a column.
bool is_json_with_objects(std::string_view text) {
  Cursor in{text};
  // Comments are no JSON, but some editors and programs write them.
  for (in.skip(" \t\n["); in.take("//"); in.skip(" \t\n[")) in.next_line();
  if (!in.take('{')) return false;
  for (in.skip(" \t\n"); in.take("//"); in.skip(" \t\n")) in.next_line();
  if (!in.take('"')) return false;
  // Without a colon, it is a Mathematica list of strings.
  return in.rest().find(':') != std::string_view::npos;
}

class JsonReader : public Reader {
 public:
  static ReaderInfo info() { return {.name = "json", .summary = "JSON with objects in it"}; }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    return file.is_text() && is_json_with_objects(file.text());
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    const std::string mended = with_non_finite_quoted(file.text());
    const std::string_view text = mended.empty() ? file.text() : mended;
    JsonCollector collector(text);
    constexpr bool to_the_end = true;
    constexpr bool ignore_comments = true;
    nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &collector,
                              nlohmann::json::input_format_t::json, to_the_end, ignore_comments);
    return {.variables = std::move(collector).variables()};
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::JsonReader)
