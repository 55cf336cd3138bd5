#include "engine/io/files/npy.hpp"

#include <fmt/format.h>

#include <bit>
#include <qroof/formats/unicode.hpp>

namespace qroof::io {

std::string write_npy(std::string_view type, const Shape& shape, std::string_view data) {
  std::string dictionary =
      fmt::format("{{'descr': '{}{}', 'fortran_order': False, 'shape': ({}{}), }}",
                  std::endian::native == std::endian::little ? '<' : '>', type,
                  fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  constexpr std::size_t preamble = 10;
  constexpr std::size_t alignment = 64;
  dictionary.append(alignment - 1 - (preamble + dictionary.size()) % alignment, ' ') += '\n';
  std::string bytes(npy_magic);
  bytes += {1, 0, static_cast<char>(dictionary.size() % 256),
            static_cast<char>(dictionary.size() / 256)};
  bytes.append(dictionary).append(data);
  return bytes;
}

std::string write_npy_text(std::string_view text) {
  std::u32string points = characters_of(text);
  if (points.empty()) points.push_back(0);  // NumPy has no text type of length 0
  return write_npy(fmt::format("U{}", points.size()), {},
                   {reinterpret_cast<const char*>(points.data()), 4 * points.size()});
}

}  // namespace qroof::io
