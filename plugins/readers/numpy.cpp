#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/npy.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/formats/zip.hpp>
#include <qroof/reader.hpp>
#include <utility>

namespace qroof::formats {
namespace {

using Integers = std::vector<std::int64_t>;

ReadError damaged_sparse_matrix() { return ReadError{"the SciPy sparse matrix is damaged"}; }

/// The row (or column) of each entry, from where each row starts.
Integers expand_starts(const Integers& starts, Index entries) {
  if (starts.empty() || starts.front() != 0 || starts.back() != entries ||
      !std::is_sorted(starts.begin(), starts.end())) {
    throw damaged_sparse_matrix();
  }
  Integers lines;
  for (Index line = 0; line + 1 < std::ssize(starts); ++line) lines.resize(starts[line + 1], line);
  return lines;
}

/// As in "csr"; empty unless scipy.sparse.save_npz wrote the archive.
std::string sparse_layout(ZipReader& archive) {
  if (!archive.contains("format.npy") || !archive.contains("shape.npy") ||
      !archive.contains("data.npy")) {
    return {};
  }
  const NpyHeader header = read_npy_header(archive.read_start("format.npy", max_npy_header_bytes));
  if (!header.is_text() || !header.shape.empty()) return {};
  std::string layout = read_npy_text(archive.read("format.npy"));
  return is_any(layout, {"coo", "csr", "csc", "bsr", "dia"}) ? layout : "";
}

Array read_scipy_sparse(ZipReader& archive, const std::string& layout) {
  const auto integers = [&](const std::string& name) {
    if (!archive.contains(name)) throw damaged_sparse_matrix();
    return read_npy_integers(archive.read(name));
  };
  const Array data = read_npy(archive.read("data.npy"));
  Integers shape = integers("shape.npy");
  const bool is_ket = shape.size() == 1;
  if (is_ket) shape.insert(shape.begin(), 1);
  Integers rows;
  Integers columns;
  if (layout == "coo" && archive.contains("coords.npy")) {
    columns = integers("coords.npy");
    rows.resize(data.values.size());
    if (!is_ket && columns.size() == 2 * rows.size()) {
      std::copy_n(columns.begin(), rows.size(), rows.begin());
      columns.erase(columns.begin(), columns.begin() + std::ssize(rows));
    }
  } else if (layout == "coo") {
    rows = integers("row.npy");
    columns = integers("col.npy");
  } else if (layout == "csr" || layout == "csc") {
    rows = expand_starts(integers("indptr.npy"), std::ssize(data.values));
    columns = integers("indices.npy");
    if (layout == "csc") rows.swap(columns);
  } else {
    throw ReadError(
        fmt::format("SciPy's sparse layout '{}' is not read; save matrix.tocsr()", layout));
  }
  if (shape.size() != 2 || rows.size() != data.values.size() || columns.size() != rows.size()) {
    throw damaged_sparse_matrix();
  }
  Array matrix = zero_matrix(shape[0], shape[1]);
  for (std::size_t n = 0; n < rows.size(); ++n) {
    if (rows[n] < 0 || rows[n] >= shape[0] || columns[n] < 0 || columns[n] >= shape[1]) {
      throw damaged_sparse_matrix();
    }
    matrix.values[rows[n] * shape[1] + columns[n]] += data.values[n];
  }
  return matrix;
}

Variable entry_variable(const std::shared_ptr<ZipReader>& archive, const std::string& entry) {
  const std::string name = entry.substr(0, entry.rfind('.'));
  try {
    const NpyHeader header = read_npy_header(archive->read_start(entry, max_npy_header_bytes));
    if (header.is_text()) {
      const bool is_short = std::cmp_less_equal(checked_size(header.shape), max_words);
      return text_variable(name, is_short ? read_npy_words(archive->read(entry)) : Words{});
    }
    const auto load = [archive, entry, header] {
      checked_size(header.shape);  // before anything is unpacked
      return std::make_shared<const Array>(read_npy(archive->read(entry)));
    };
    // Records and dates are no state, but a list of objects may be one of states. A single object
    // is mostly a dictionary of settings, and worth only a warning.
    if (header.kind == 'O') return {name, {1}, load, {}, !header.shape.empty()};
    return {name, is_one_of(header.kind, "VMm") ? Shape{} : header.shape, load};
  } catch (const ReadError& error) {
    return damaged_variable(name, error.what());
  }
}

bool is_npy_entry(const std::string& name) { return name.ends_with(".npy"); }

class NumpyReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "numpy", .summary = "NumPy's .npy and .npz, and SciPy's sparse .npz"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    if (!file.bytes().starts_with(zip_magic)) return file.bytes().starts_with(npy_magic);
    const Words names = ZipReader(file.bytes()).names();
    return std::any_of(names.begin(), names.end(), is_npy_entry);
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    if (file.bytes().starts_with(npy_magic)) {
      const auto load = [file] { return std::make_shared<const Array>(read_npy(file.bytes())); };
      return {.variables = {{"", read_npy_header(file.bytes()).shape, load}}};
    }
    const auto archive = std::make_shared<ZipReader>(file.bytes());
    if (const std::string layout = sparse_layout(*archive); !layout.empty()) {
      return {.variables = {loaded_variable("", read_scipy_sparse(*archive, layout))}};
    }
    FileContent content;
    for (const std::string& entry : archive->names()) {
      if (is_npy_entry(entry)) {
        content.variables.push_back(entry_variable(archive, entry));
      } else if (content.warnings.empty()) {
        content.warnings.push_back(
            fmt::format("skipped '{}', which is not a NumPy array", excerpt(entry)));
      }
    }
    return content;
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::NumpyReader)
