// MAT files up to version 7, through libmatio. Version 7.3 is HDF5, and that reader's.
#include <matio.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/transfer.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/formats/zip.hpp>
#include <qroof/reader.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace qroof::formats {
namespace {

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// libmatio reports many faults only to its log, and then goes on with what it has.
std::string complaint;

void note_complaint(int level, char* message) {
  constexpr int faults = MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING;
  // An object such as a date in a struct does the other fields no harm.
  const bool harmless = std::string(message).find("not a supported class") != std::string::npos;
  if ((level & faults) != 0 && !harmless && complaint.empty()) complaint = message;
}

template <typename Stored>
double number_as(const void* data, std::size_t n) {
  return static_cast<double>(static_cast<const Stored*>(data)[n]);
}

double number_at(const void* data, matio_types type, std::size_t n) {
  if (data == nullptr) throw std::runtime_error("its numbers are missing");
  switch (type) {  // clang-format off
    case MAT_T_DOUBLE: return number_as<double>(data, n);
    case MAT_T_SINGLE: return number_as<float>(data, n);
    case MAT_T_INT8: return number_as<std::int8_t>(data, n);
    case MAT_T_INT16: return number_as<std::int16_t>(data, n);
    case MAT_T_INT32: return number_as<std::int32_t>(data, n);
    case MAT_T_INT64: return number_as<std::int64_t>(data, n);
    case MAT_T_UINT8: return number_as<std::uint8_t>(data, n);
    case MAT_T_UINT16: return number_as<std::uint16_t>(data, n);
    case MAT_T_UINT32: return number_as<std::uint32_t>(data, n);
    case MAT_T_UINT64: return number_as<std::uint64_t>(data, n);
    default: throw std::runtime_error("its numbers are of an unknown type");
  }  // clang-format on
}

Complex entry_at(const matvar_t& variable, const void* data, std::size_t n) {
  if (variable.isComplex == 0 || data == nullptr)
    return {number_at(data, variable.data_type, n), 0};
  const auto& parts = *static_cast<const mat_complex_split_t*>(data);
  return {number_at(parts.Re, variable.data_type, n), number_at(parts.Im, variable.data_type, n)};
}

/// A double, since a product of claimed extents can overflow.
double size_of(const matvar_t& variable) {
  double size = variable.dims == nullptr ? 0 : 1;
  for (int axis = 0; size > 0 && axis < variable.rank; ++axis) {
    size *= static_cast<double>(variable.dims[axis]);
  }
  return size;
}

bool is_dense(const matvar_t& variable) {
  return variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64;
}

struct Member {
  std::string suffix;
  const matvar_t* variable;
};

/// What a struct or a cell array holds, named as in MATLAB.
std::vector<Member> members_of(const matvar_t& variable) {
  const bool is_cell = variable.class_type == MAT_C_CELL;
  if ((!is_cell && variable.class_type != MAT_C_STRUCT) || variable.data == nullptr) return {};
  auto* const mutable_variable = const_cast<matvar_t*>(&variable);
  const std::size_t fields = is_cell ? 1 : Mat_VarGetNumberOfFields(mutable_variable);
  const std::size_t count = variable.nbytes / sizeof(matvar_t*);
  std::vector<Member> members;
  for (std::size_t n = 0; fields > 0 && n < count; ++n) {
    const matvar_t* member = static_cast<matvar_t* const*>(variable.data)[n];
    if (member == nullptr) continue;
    const std::string place = std::to_string(n / fields + 1);
    members.push_back({is_cell ? "{" + place + "}"
                               : (count > fields ? "(" + place + ")." : ".") +
                                     Mat_VarGetStructFieldnames(&variable)[n % fields],
                       member});
  }
  return members;
}

Shape shape_of(const matvar_t& variable) {
  return variable.dims == nullptr ? Shape{} : Shape(variable.dims, variable.dims + variable.rank);
}

/// The rows of a char matrix, if they can be labels.
Words rows_of_characters(const matvar_t& variable) {
  const bool is_wide = variable.data_type == MAT_T_UINT16 || variable.data_type == MAT_T_UTF16;
  const auto count = static_cast<std::size_t>(size_of(variable));
  if (variable.data == nullptr || variable.rank != 2 || count > max_words ||
      variable.nbytes != (is_wide ? 2 : 1) * count || count == 0) {
    return {};
  }
  Words rows(variable.dims[0]);
  for (std::size_t n = 0; n < count; ++n) {
    const double unit = number_at(variable.data, is_wide ? MAT_T_UINT16 : MAT_T_UINT8, n);
    append_character(rows[n % rows.size()], static_cast<char32_t>(unit));
  }
  return rows;
}

class Dumper {
 public:
  /// No dense array can have more than `max_dense_entries`, whatever its header says.
  Dumper(std::size_t max_dense_entries, VariableSender& out)
      : max_dense_entries_(static_cast<double>(max_dense_entries)), out_(out) {}

  void dump_file(const char* path) {
    const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(path, MAT_ACC_RDONLY), Mat_Close);
    if (!file) throw std::runtime_error(complaint.empty() ? "it cannot be opened" : complaint);
    // First the headers alone, so that sizes are known before memory is taken.
    while (const MatVariable header{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
      const std::string name = header->name == nullptr ? "" : header->name;
      if (name.empty() && complaint.empty()) continue;  // where MATLAB keeps its objects
      const double entries = claimed_entries(*header, 0);
      if (entries > budget_) {
        out_.damaged(name,
                     "it is too large: the limit is " + std::to_string(max_entries) + " entries");
      } else if (!complaint.empty()) {
        out_.damaged(name, complaint);
      } else if (!is_readable(*header)) {
        out_.unreadable(name, {}, "it is not a numeric array");
      } else if (Mat_VarReadDataAll(file.get(), header.get()) != 0 || !complaint.empty()) {
        const std::string cause = "it is damaged: " + complaint;
        header->class_type == MAT_C_CHAR ? out_.unreadable(name, {}, cause)
                                         : out_.damaged(name, cause);
      } else {
        budget_ -= entries;
        dump_variable(name, *header);
      }
      complaint.clear();
    }
    if (!complaint.empty()) throw std::runtime_error(complaint);
  }

 private:
  static bool is_readable(const matvar_t& variable) {
    return is_dense(variable) || variable.class_type == MAT_C_SPARSE ||
           variable.class_type == MAT_C_CHAR || variable.class_type == MAT_C_STRUCT ||
           variable.class_type == MAT_C_CELL;
  }

  [[nodiscard]] double claimed_entries(const matvar_t& variable, std::size_t depth) const {
    if (depth > max_nesting) throw std::runtime_error("its nesting is over the limit");
    double entries = is_dense(variable) ? size_of(variable) : 0;
    if (entries > max_dense_entries_ && entries <= budget_) {
      throw std::runtime_error("a header claims more entries than the file has bytes");
    }
    for (const Member& member : members_of(variable)) {
      entries += claimed_entries(*member.variable, depth + 1);
    }
    return entries;
  }

  void dump_variable(const std::string& name, const matvar_t& variable) {
    if (is_dense(variable)) {
      dump_dense(name, variable);
    } else if (variable.class_type == MAT_C_SPARSE) {
      dump_sparse(name, variable);
    } else if (variable.class_type == MAT_C_CHAR) {
      out_.words(name, rows_of_characters(variable));
    }
    for (const Member& member : members_of(variable)) {
      dump_variable(name + member.suffix, *member.variable);
    }
  }

  void dump_dense(const std::string& name, const matvar_t& variable) {
    const auto count = static_cast<std::size_t>(size_of(variable));
    if (variable.nbytes < count * Mat_SizeOf(variable.data_type)) {
      throw std::runtime_error("an array is shorter than its header says");
    }
    Array array{shape_of(variable), std::vector<Complex>(count), true};
    for (std::size_t n = 0; n < count; ++n) array.values[n] = entry_at(variable, variable.data, n);
    out_.dense(name, array);
  }

  void dump_sparse(const std::string& name, const matvar_t& variable) {
    if (variable.data == nullptr) throw std::runtime_error("a sparse matrix has no data");
    const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
    std::vector<SparseEntry> entries;
    for (std::size_t column = 0; column + 1 < sparse.njc; ++column) {
      const std::size_t end = sparse.jc[column + 1];
      if (end < sparse.jc[column] || end > std::min(sparse.nir, sparse.ndata)) {
        throw std::runtime_error("a sparse matrix has indices out of range");
      }
      for (std::size_t n = sparse.jc[column]; n < end; ++n) {
        entries.push_back({sparse.ir[n], column, entry_at(variable, sparse.data, n)});
      }
    }
    out_.sparse(name, shape_of(variable), entries);
  }

  double max_dense_entries_;
  double budget_ = max_entries;
  VariableSender& out_;
};

constexpr std::size_t mat_header_bytes = 128;

bool is_version_5(std::string_view bytes) {
  using namespace std::string_view_literals;
  return bytes.size() >= mat_header_bytes &&
         is_any(bytes.substr(mat_header_bytes - 4, 4), {"\0\1IM"sv, "\1\0MI"sv});
}

/// Also verifies lengths and checksums, which libmatio does not.
std::size_t unpacked_mat5_size(std::string_view bytes) {
  const bool big_endian = bytes[mat_header_bytes - 1] == 'I';
  const auto word = [&](std::size_t at) {
    std::uint32_t value = 0;
    for (std::size_t n = 0; n < 4; ++n) {
      value = value << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? n : 3 - n)]);
    }
    return value;
  };
  constexpr std::size_t tag_bytes = 8;
  constexpr std::uint32_t compressed = 15;
  std::size_t size = 0;
  for (std::size_t at = mat_header_bytes; at < bytes.size();) {
    if (bytes.size() - at < tag_bytes || bytes.size() - at - tag_bytes < word(at + 4)) {
      throw ReadError("the MAT file is damaged: it is truncated");
    }
    const std::string_view element = bytes.substr(at + tag_bytes, word(at + 4));
    size += word(at) == compressed ? unpacked_size(element) : element.size();
    check_unpacked_size(size);
    at += tag_bytes + element.size();
  }
  return size;
}

/// Bytes from a pipe or an archive get a path in memory, which lasts as long as the process.
std::string path_of(const InputFile& file) {
  if (!file.path().empty()) return std::string(file.path());
  const std::string_view bytes = file.bytes();
  const int descriptor = memfd_create("qroof", 0);
  std::FILE* copy = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
  if (copy == nullptr || std::fwrite(bytes.data(), bytes.size(), 1, copy) != 1 ||
      std::fflush(copy) != 0) {
    throw std::bad_alloc();
  }
  return "/proc/self/fd/" + std::to_string(descriptor);
}

class MatReader : public Reader {
 public:
  static ReaderInfo info() { return {.name = "mat", .summary = "MAT files of versions 4 to 7"}; }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    // Version 4 has no mark, but starts with a small 32-bit number.
    const std::string_view bytes = file.bytes();
    const bool is_version_4 = lowercase(file.name()).ends_with(".mat") && bytes.size() > 20 &&
                              (bytes.starts_with(std::string_view("\0\0", 2)) ||
                               bytes.substr(1).starts_with(std::string_view("\0\0\0", 3)));
    return is_version_5(bytes) || is_version_4;
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    const std::string_view bytes = file.bytes();
    const std::size_t unpacked = is_version_5(bytes) ? unpacked_mat5_size(bytes) : bytes.size();
    const auto dump = [&](VariableSender& out) {
      Mat_LogInitFunc("qroof", note_complaint);
      Dumper(unpacked, out).dump_file(path_of(file).c_str());  // an entry takes a byte at least
    };
    return {.variables = read_isolated(file, "MAT", unpacked, dump)};
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::MatReader)
