// What qroof reports, as plain values that each front end converts:
//
//   qroof::Record record;
//   record.set("value", 0.5).set("dims", qroof::Dims{2, 2});
//   qroof::to_json(record);  // {"value":0.5,"dims":[2,2]}
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

struct Datum {
  /// `no_text` is a null where there could be a text.
  enum class Kind : std::uint8_t {
    null,
    no_text,
    flag,
    integer,
    real,
    text,
    list,
    map,
    reals,
    matrix
  };

  Datum(Kind empty = Kind::null) : kind(empty) {}
  Datum(bool on) : kind(Kind::flag), number(on ? 1 : 0) {}
  Datum(double x) : kind(Kind::real), number(x) {}
  Datum(std::integral auto n)
      : kind(Kind::integer), number(static_cast<double>(n)), text(std::to_string(n)) {}
  Datum(std::string words) : kind(Kind::text), text(std::move(words)) {}
  Datum(const char* words) : Datum(std::string(words)) {}
  explicit Datum(RealVector numbers) : kind(Kind::reals), reals(std::move(numbers)) {}
  explicit Datum(Matrix entries) : kind(Kind::matrix), matrix(std::move(entries)) {}
  Datum(const std::optional<double>& x)
      : kind(x ? Kind::real : Kind::null), number(x.value_or(0)) {}
  template <class Item>
  Datum(const std::vector<Item>& list) : kind(Kind::list) {
    for (const Item& item : list) items.emplace_back(item);
  }

  [[nodiscard]] bool is_null() const { return kind == Kind::null || kind == Kind::no_text; }
  /// An entry of a map; null if there is none.
  const Datum& operator[](std::string_view name) const;
  /// Adds or replaces an entry, making this a map.
  Datum& set(const std::string& name, Datum value);

  Kind kind = Kind::null;
  std::string key;  ///< in the map that holds it
  double number = 0;
  std::string text;  ///< also an integer's digits, which may be more than a double holds
  std::vector<Datum> items;
  RealVector reals;
  Matrix matrix;
};

/// A map from the names of fields.
using Record = Datum;

/// On one line, without a line end. A matrix is a list of rows of [real, imaginary] pairs.
std::string to_json(const Datum& datum);
Datum parse_json(std::string_view text);

}  // namespace qroof
