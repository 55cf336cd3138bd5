// JSON, and the dicts, lists and Counters that Python prints, as one tree. Keys keep their order
// and numbers their digits.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_formats.hpp"

namespace qroof::count_formats {

struct Literal {
  enum class Kind { word, text, list, object };  ///< a word is a number, or such as null or True

  Kind kind = Kind::word;
  std::string text{};
  std::vector<Literal> items{};
  Words keys{};  ///< of an object's items

  [[nodiscard]] bool is_scalar() const { return kind == Kind::word || kind == Kind::text; }
  [[nodiscard]] bool is_list() const { return kind == Kind::list; }
  [[nodiscard]] bool is_object() const { return kind == Kind::object; }
  [[nodiscard]] bool is_list_of_scalars() const;
  /// Null if there is no such key. `hint` is where it is likely to be.
  [[nodiscard]] const Literal* find(std::string_view key, std::size_t hint = 0) const;
  /// Its scalars, with commas between them.
  [[nodiscard]] std::string joined() const;

  void add(std::string key, Literal item);
};

/// Several values make a list, as in JSON Lines, and lines such as `XX = {…}` make an object.
/// Throws an InputError with the line and the column. A key that comes twice is refused.
Literal parse_literal(std::string_view text);

}  // namespace qroof::count_formats
