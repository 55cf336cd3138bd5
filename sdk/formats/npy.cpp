#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/npy.hpp>
#include <qroof/formats/refusal.hpp>
#include <qroof/formats/unicode.hpp>

namespace qroof::formats {
namespace {

constexpr char native_order = std::endian::native == std::endian::little ? '<' : '>';
constexpr char foreign_order = native_order == '<' ? '>' : '<';

[[noreturn]] void refuse_npy_header(std::string_view key) {
  refuse(fmt::format("the NumPy header is damaged: it has no valid '{}'", key));
}

/// The dictionary from the value of `key` onwards; never empty. The fields of a record may have any
/// name, so only strings outside brackets are keys.
std::string_view npy_field(std::string_view dictionary, std::string_view key) {
  Cursor in{dictionary};
  for (int depth = 0; !in.done();) {
    const char c = in.text[in.at++];
    depth += static_cast<int>(is_one_of(c, "([")) - static_cast<int>(is_one_of(c, ")]"));
    if (c != '\'' && c != '"') continue;
    const std::size_t start = in.at;
    while (!in.done() && in.peek() != c) in.at += in.peek() == '\\' ? 2 : 1;
    const bool is_key = depth == 0 && in.since(start) == key;
    if (!in.take(c)) break;
    if (is_key && in.skip(": ") && !in.done()) return in.rest();
  }
  refuse_npy_header(key);
}

void parse_npy_type(std::string_view field, NpyHeader& header) {
  if (field.starts_with('[')) {
    header.kind = 'V';  // named fields
    return;
  }
  field = field.substr(1, field.find(field[0], 1) - 1);
  header.swapped = field.starts_with(foreign_order);
  if (field.find_first_of("<>|=") == 0) field.remove_prefix(1);
  if (field.empty()) refuse_npy_header("descr");
  header.kind = field[0];
  std::uint32_t size = 0;
  std::from_chars(field.data() + 1, field.data() + field.size(), size);
  header.item_bytes = std::size_t{size} * (header.kind == 'U' ? 4 : 1);
}

Shape parse_npy_shape(std::string_view field) {
  const std::size_t end = field.find(')');
  if (!field.starts_with('(') || end == std::string_view::npos) refuse_npy_header("shape");
  Shape shape;
  // Python 2 wrote an L after each number.
  for (std::size_t at = 1; (at = field.find_first_not_of(", L", at)) < end;) {
    Index extent = 0;
    const auto [next, error] = std::from_chars(field.data() + at, field.data() + end, extent);
    if (error != std::errc{} || extent < 0 || shape.size() == max_nesting) {
      refuse_npy_header("shape");
    }
    shape.push_back(extent);
    at = next - field.data();
  }
  return shape;
}

std::string_view npy_data(std::string_view bytes, const NpyHeader& header) {
  const std::size_t needed = checked_size(header.shape) * header.item_bytes;
  const std::string_view data = bytes.substr(header.data_offset);
  if (data.size() != needed) {
    refuse(fmt::format(
        "{}: a {} array takes {} bytes, but {} follow the header",
        data.size() < needed ? "the file is truncated" : "the file holds more than one array",
        format_shape(header.shape), needed, data.size()));
  }
  return data;
}

template <typename Stored>
Stored load_item(const char* at, bool swapped) {
  std::array<char, sizeof(Stored)> raw;
  std::memcpy(raw.data(), at, raw.size());
  if (swapped) std::reverse(raw.begin(), raw.end());
  Stored item;
  std::memcpy(&item, raw.data(), raw.size());
  return item;
}

template <typename Stored>
double load_number(const char* at, bool swapped) {
  return static_cast<double>(load_item<Stored>(at, swapped));
}

double load_half(const char* at, bool swapped) {
  const auto bits = load_item<std::uint16_t>(at, swapped);
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  if (exponent == 31) return std::numeric_limits<double>::quiet_NaN();
  const double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 != 0 ? -size : size;
}

struct NumberType {
  char kind;
  std::size_t bytes;
  double (*load)(const char*, bool);
};

/// The type of one real number: of a part, if the array is complex.
NumberType number_type(const NpyHeader& header) {
  constexpr std::array<NumberType, 13> types{{{'f', 2, load_half},
                                              {'f', 4, load_number<float>},
                                              {'f', 8, load_number<double>},
                                              {'f', sizeof(long double), load_number<long double>},
                                              {'i', 1, load_number<std::int8_t>},
                                              {'i', 2, load_number<std::int16_t>},
                                              {'i', 4, load_number<std::int32_t>},
                                              {'i', 8, load_number<std::int64_t>},
                                              {'b', 1, load_number<std::uint8_t>},
                                              {'u', 1, load_number<std::uint8_t>},
                                              {'u', 2, load_number<std::uint16_t>},
                                              {'u', 4, load_number<std::uint32_t>},
                                              {'u', 8, load_number<std::uint64_t>}}};
  const bool complex = header.kind == 'c';
  for (const NumberType& type : types) {
    if (type.kind == (complex ? 'f' : header.kind) &&
        type.bytes * (complex ? 2 : 1) == header.item_bytes) {
      return type;
    }
  }
  if (header.kind == 'O') {
    refuse(
        "the array holds pickled Python objects, which are never loaded since they can run code; "
        "save numbers, as in np.save(file, np.asarray(rho, dtype=complex))");
  }
  refuse(fmt::format("the array holds {}, not plain numbers",
                     header.is_text() ? "text" : "records or an unknown dtype"));
}

}  // namespace

NpyHeader read_npy_header(std::string_view bytes) {
  if (!bytes.starts_with(npy_magic)) refuse("it is not a NumPy array");
  constexpr const char* truncated = "the file is truncated inside its NumPy header";
  if (bytes.size() < 12) refuse(truncated);
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3) {
    refuse(fmt::format("version {} of the NumPy format is not known", version));
  }
  constexpr bool swap_length = native_order != '<';
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length = version == 1 ? load_item<std::uint16_t>(&bytes[8], swap_length)
                                          : load_item<std::uint32_t>(&bytes[8], swap_length);
  if (start + length > max_npy_header_bytes) {
    refuse(fmt::format("the NumPy header is over the limit of {} bytes", max_npy_header_bytes));
  }
  if (start + length > bytes.size()) refuse(truncated);

  const std::string_view dictionary = bytes.substr(start, length);
  NpyHeader header;
  parse_npy_type(npy_field(dictionary, "descr"), header);
  const std::string_view order = npy_field(dictionary, "fortran_order");
  header.column_major = order.starts_with("True");
  if (!header.column_major && !order.starts_with("False")) {
    refuse_npy_header("fortran_order");
  }
  header.shape = parse_npy_shape(npy_field(dictionary, "shape"));
  header.data_offset = start + length;
  return header;
}

Array read_npy(std::string_view bytes) {
  const NpyHeader header = read_npy_header(bytes);
  const NumberType type = number_type(header);
  const std::string_view data = npy_data(bytes, header);
  Array array{header.shape, {}, header.column_major};
  array.values.reserve(data.size() / header.item_bytes);
  for (std::size_t at = 0; at < data.size(); at += header.item_bytes) {
    array.values.emplace_back(
        type.load(&data[at], header.swapped),
        header.kind == 'c' ? type.load(&data[at + type.bytes], header.swapped) : 0.0);
  }
  return array;
}

std::vector<std::int64_t> read_npy_integers(std::string_view bytes) {
  const NpyHeader header = read_npy_header(bytes);
  if (header.kind != 'i' && header.kind != 'u') refuse("it does not hold integers");
  const NumberType type = number_type(header);
  const std::string_view data = npy_data(bytes, header);
  std::vector<std::int64_t> integers;
  for (std::size_t at = 0; at < data.size(); at += type.bytes) {
    // A double holds the shorter types exactly, but not this one.
    integers.push_back(type.bytes == 8
                           ? load_item<std::int64_t>(&data[at], header.swapped)
                           : static_cast<std::int64_t>(type.load(&data[at], header.swapped)));
  }
  return integers;
}

Words read_npy_words(std::string_view bytes) {
  const NpyHeader header = read_npy_header(bytes);
  if (!header.is_text()) refuse("it does not hold text");
  const std::string_view data = npy_data(bytes, header);
  Words words(std::min<std::size_t>(checked_size(header.shape), max_words));
  for (std::size_t n = 0; n < words.size(); ++n) {
    const std::string_view item = data.substr(n * header.item_bytes, header.item_bytes);
    if (header.kind == 'S') words[n] = item;
    for (std::size_t at = 0; header.kind == 'U' && at < item.size(); at += 4) {
      append_character(words[n], load_item<char32_t>(&item[at], header.swapped));
    }
    while (words[n].ends_with('\0')) words[n].pop_back();
  }
  return words;
}

std::string read_npy_text(std::string_view bytes) {
  const NpyHeader header = read_npy_header(bytes);
  if (!header.is_text() || checked_size(header.shape) != 1) refuse("it does not hold one text");
  return read_npy_words(bytes)[0];
}

}  // namespace qroof::formats
