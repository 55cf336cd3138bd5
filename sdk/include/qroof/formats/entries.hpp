// One entry of a matrix, in any common notation: 0.5-0.1j, (0.5,-0.1), 1/2 - I/10,
// \frac{1}{\sqrt{2}}, exp(1j*pi/4)/2.
#pragma once

#include <cstddef>
#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/cursor.hpp>

namespace qroof::formats {

/// What can only be told from a text as a whole.
struct Dialect {
  bool decimal_comma = false;
  bool split_signs = false;  ///< "1 -2i" is two entries, as in MATLAB, and not one, as in NumPy
};

/// What the entries so far say about the dialect.
struct Clues {
  bool decimal_comma = false;
  bool loose_minus = false;  ///< 1 -2i
  bool loose_plus = false;   ///< 1 +2i
  bool two_parts = false;    ///< 1+2i or 1 + 2i
  bool one_part = false;     ///< 1 or 2i
};

struct Surroundings {
  bool spaces_separate = false;  ///< no comma or the like stands between the entries
  bool in_brackets = false;
  bool lines_wrap = false;  ///< the end of a line does not end a row
};

struct Quantity {
  Complex value;
  bool is_complex = false;  ///< as written, so 0i is
  bool is_numeral = false;  ///< nothing but a sign and digits
};

/// Each call takes the longest expression at the cursor, or leaves the cursor alone. A value may
/// be NaN or infinite.
class EntryParser {
 public:
  explicit EntryParser(Dialect dialect = {}) : dialect_(dialect) {}

  std::optional<Complex> entry(Cursor& in, Surroundings where);
  /// Without sums.
  std::optional<Quantity> product(Cursor& in);
  /// Without sums or products.
  std::optional<Quantity> factor(Cursor& in);

  [[nodiscard]] const Dialect& dialect() const { return dialect_; }
  /// How far the last call looked.
  [[nodiscard]] std::size_t reach() const { return reach_; }

  Clues clues;

 private:
  using Parsed = std::optional<Quantity>;

  Parsed sum(Cursor& in, Surroundings where);
  Parsed term(Cursor& in, Surroundings where);
  Parsed signed_power(Cursor& in, Surroundings where);
  Parsed primary(Cursor& in);
  Parsed named(Cursor& in);
  Parsed argument(Cursor& in);
  Parsed group(Cursor& in, bool is_ratio = false);

  Dialect dialect_;
  std::size_t depth_ = 0;
  std::size_t reach_ = 0;
};

/// Moves past "np." and the like.
void skip_module(Cursor& in);

}  // namespace qroof::formats
