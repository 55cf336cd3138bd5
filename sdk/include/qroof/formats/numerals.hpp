// One unsigned number as written: 0.25, 2.5e-1, 2.5D-01, 2.5f-1, 2.5`16.*^-1 or 0,25.
#pragma once

#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/cursor.hpp>

namespace qroof::formats {

/// Infinite if it overflows. Leaves the cursor alone if there is no number.
std::optional<double> take_numeral(Cursor& in, bool decimal_comma = false);

/// For formats with a fixed layout. These skip white space, and throw a TextError unless a finite
/// number follows.
double expect_real(Cursor& in);
Index expect_count(Cursor& in);

}  // namespace qroof::formats
