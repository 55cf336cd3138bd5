#include "engine/io/counts/count_literal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/unicode.hpp>
#include <set>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {
namespace {

class LiteralParser {
 public:
  explicit LiteralParser(std::string_view text) : in_{text} {}

  Literal document() {
    Literal all{Literal::Kind::list};
    std::set<std::string> seen;
    // A title has none of the marks of a value.
    while (!in_.done() && in_.rest_of_line().find_first_of(":=,{[(") == std::string_view::npos)
      in_.next_line();
    while (skip_blanks(",;"), !in_.done()) {
      Literal first = value(0, false);
      if (all.items.empty() && first.is_scalar()) all.kind = Literal::Kind::object;
      if (all.is_object() != first.is_scalar()) fail("this does not go with what came before");
      if (all.is_list()) {
        all.items.push_back(std::move(first));
        continue;
      }
      // Words such as "Basis" may come before the name.
      while (in_.skip(" \t") && formats::is_letter(in_.peek()) && !is_label(first.text) &&
             !formats::has_digit(first.text))
        first = value(0, false);
      const bool is_assigned = in_.skip(":=");
      Literal item = (skip_blanks(","), value(0));
      if (!is_assigned && item.is_scalar()) fail("a name needs a ':' or a '='");
      add_once(all, seen, first.text, std::move(item));
    }
    return all.is_list() && all.items.size() == 1 ? std::move(all.items[0]) : std::move(all);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", formats::describe_place(in_.text, in_.at), cause));
  }

  void skip_blanks(std::string_view separators = "") {
    while (in_.skip(" \t\n\r") || in_.skip(separators) || skip_comment()) {
    }
  }

  bool skip_comment() {
    if (!in_.take('#') && !in_.take("//")) return false;
    in_.next_line();
    return true;
  }

  void add_once(Literal& object, std::set<std::string>& seen, const std::string& key,
                Literal item) {
    if (!seen.insert(key).second)
      fail(fmt::format("the key '{}' comes twice", formats::excerpt(key)));
    object.add(key, std::move(item));
  }

  Literal value(std::size_t depth, bool may_index = true) {
    if (depth > formats::max_nesting) fail("it is nested too deeply");
    check_table_size(++values_, 1);
    if (in_.done()) fail("the text ends too soon; is the file cut short?");
    if (in_.take('{')) return object(depth);
    if (in_.take('[')) return list(']', depth);
    if (in_.take('(')) {
      Literal tuple = list(')', depth);
      const bool is_bracketed =
          tuple.items.size() == 1 && tuple.items[0].kind == Literal::Kind::word;
      return is_bracketed ? std::move(tuple.items[0]) : std::move(tuple);
    }
    if (formats::is_one_of(in_.peek(), "\"'")) return quoted();
    const std::string_view word =
        in_.take_while([](char c) { return !formats::is_one_of(c, " \t\n\r,;:=()[]{}\"'"); });
    if (word == "b" && formats::is_one_of(in_.peek(), "\"'")) return quoted();
    if (word.empty() || word == "...")
      fail(word.empty() ? "a value is missing" : "entries are left out");
    if (in_.take('(')) return call(word, depth);
    if (may_index && in_.peek() == '[') fail("code is not run; save the value itself");
    return {Literal::Kind::word, std::string(word)};
  }

  /// The argument of Counter(…), np.int64(…), array(…, dtype=…) and the like.
  Literal call(std::string_view name, std::size_t depth) {
    name = name.substr(name.rfind('.') + 1);
    const bool is_wrapper =
        formats::is_any(name, {"Counter", "Counts", "dict", "OrderedDict", "defaultdict", "array",
                               "str_", "list", "tuple"}) ||
        name.starts_with("int") || name.starts_with("uint") || name.starts_with("float");
    if (!is_wrapper) fail(fmt::format("'{}(' is code, which is not run", formats::excerpt(name)));
    if (name == "defaultdict") in_.take_while([](char c) { return c != ','; });
    skip_blanks(",");
    Literal argument = in_.peek() == ')' ? Literal{Literal::Kind::object} : value(depth + 1);
    skip_blanks(",");
    if (in_.take("dtype") || in_.take("shape")) formats::seek_on_level(in_, ")");
    if (!in_.take(')')) fail("a ')' is missing");
    const auto is_pair = [](const Literal& item) {
      return item.is_list() && item.items.size() == 2;
    };
    if (!name.ends_with("ict") || !argument.is_list() ||
        !std::all_of(argument.items.begin(), argument.items.end(), is_pair)) {
      return argument;
    }
    Literal pairs{Literal::Kind::object};
    std::set<std::string> seen;
    for (Literal& pair : argument.items)
      add_once(pairs, seen, pair.items[0].joined(), std::move(pair.items[1]));
    return pairs;
  }

  /// NumPy prints its lists without commas.
  Literal list(char end, std::size_t depth) {
    Literal list{Literal::Kind::list};
    for (skip_blanks(); !in_.take(end); skip_blanks()) {
      list.items.push_back(value(depth + 1));
      skip_blanks();
      in_.take(',');
    }
    return list;
  }

  Literal object(std::size_t depth) {
    Literal object{Literal::Kind::object};
    std::set<std::string> seen;
    for (skip_blanks(); !in_.take('}'); skip_blanks()) {
      const std::string key = value(depth + 1).joined();
      skip_blanks();
      if (!in_.take(':')) fail("a ':' is missing");
      skip_blanks();
      add_once(object, seen, key, value(depth + 1));
      skip_blanks();
      if (!in_.take(',') && in_.peek() != '}' && !in_.done()) fail("a ',' or a '}' is missing");
    }
    return object;
  }

  Literal quoted() {
    const char quote = in_.text[in_.at++];
    std::string text;
    while (!in_.take(quote)) {
      if (in_.at_line_end()) fail("a quotation mark is not closed");
      if (in_.take("\\u")) {
        const std::string_view digits = in_.rest().substr(0, 4);
        unsigned code = 0;
        in_.at += std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr -
                  digits.data();
        formats::append_character(text, code);
      } else if (in_.take('\\') && formats::is_one_of(in_.peek(), "ntr")) {
        text += ' ';
        ++in_.at;
      } else if (!in_.done()) {
        text += in_.text[in_.at++];
      }
    }
    return {Literal::Kind::text, std::string(formats::trim(text))};
  }

  formats::Cursor in_;
  std::size_t values_ = 0;
};

}  // namespace

bool Literal::is_list_of_scalars() const {
  return is_list() && std::all_of(items.begin(), items.end(),
                                  [](const Literal& item) { return item.is_scalar(); });
}

const Literal* Literal::find(std::string_view key, std::size_t hint) const {
  if (hint < keys.size() && keys[hint] == key) return &items[hint];
  const auto found = std::find(keys.begin(), keys.end(), key);
  return found == keys.end() ? nullptr : &items[found - keys.begin()];
}

std::string Literal::joined() const {
  std::string all = text;
  for (const Literal& item : items) all += (&item == items.data() ? "" : ",") + item.joined();
  return all;
}

void Literal::add(std::string key, Literal item) {
  keys.push_back(std::move(key));
  items.push_back(std::move(item));
}

Literal parse_literal(std::string_view text) { return LiteralParser(text).document(); }

}  // namespace qroof::count_formats
