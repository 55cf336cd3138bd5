#pragma once

#include <string>

namespace qroof::formats {

/// Throws the error for bad input: a ReadError in a reader, and an InputError in the engine, which
/// has its own definition.
[[noreturn]] void refuse(const std::string& cause);

}  // namespace qroof::formats
