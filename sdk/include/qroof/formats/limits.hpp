// What a state file may ask of the machine. docs/input-files.md lists the same numbers.
#pragma once

#include <cstddef>

namespace qroof::formats {

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
// So that a fuzzer reaches them quickly.
inline constexpr std::size_t max_unpacked_bytes = std::size_t{1} << 20;
inline constexpr std::ptrdiff_t max_matrix_dimension = 64;
#else
inline constexpr std::size_t max_unpacked_bytes = std::size_t{2} << 30;
inline constexpr std::ptrdiff_t max_matrix_dimension = 8192;
#endif
inline constexpr std::ptrdiff_t max_ket_dimension = std::ptrdiff_t{1} << 20;
inline constexpr std::ptrdiff_t max_entries = max_matrix_dimension * max_matrix_dimension;
inline constexpr std::size_t max_variables = 100'000;
inline constexpr std::size_t max_nesting = 32;
/// A longer list of strings holds no labels, and is given without them.
inline constexpr std::size_t max_words = 1 << 16;

}  // namespace qroof::formats
