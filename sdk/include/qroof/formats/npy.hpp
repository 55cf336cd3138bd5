// NumPy's .npy format: a Python dictionary that describes the array, then its bytes.
#pragma once

#include <cstdint>
#include <qroof/formats/array.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace qroof::formats {

inline constexpr std::string_view npy_magic = "\x93NUMPY";
inline constexpr std::size_t max_npy_header_bytes = 10'000;  // NumPy's own limit

struct NpyHeader {
  char kind = 0;  ///< NumPy's letter: f, c, i, u, b, U, S, O, …
  std::size_t item_bytes = 0;
  bool swapped = false;  ///< its byte order is not this machine's
  bool column_major = false;
  Shape shape;
  std::size_t data_offset = 0;

  [[nodiscard]] bool is_text() const { return kind == 'U' || kind == 'S'; }
};

/// Needs only the start of the file.
NpyHeader read_npy_header(std::string_view bytes);

Array read_npy(std::string_view bytes);
std::vector<std::int64_t> read_npy_integers(std::string_view bytes);
Words read_npy_words(std::string_view bytes);
std::string read_npy_text(std::string_view bytes);

}  // namespace qroof::formats
