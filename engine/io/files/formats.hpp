// The engine reads files with the same parts as the readers do.
#pragma once

#include <qroof/formats/unicode.hpp>

namespace qroof::io {

using namespace formats;
// By name too, or their public twins in encoding.hpp would make each call ambiguous.
using formats::excerpt;
using formats::take_character;

}  // namespace qroof::io
