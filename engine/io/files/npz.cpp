#include "engine/io/files/npz.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/fork_barrier.hpp"
#include "engine/io/files/files.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/files/npy.hpp"
#include "engine/io/files/zip.hpp"

namespace qroof {
namespace {

template <typename Number>
std::string_view bytes_of(const Number* numbers, Index count) {
  return {reinterpret_cast<const char*>(numbers), count * sizeof(Number)};
}

template <typename Dense>
std::string matrix_npy(std::string_view type, const Dense& matrix) {
  std::vector<typename Dense::Scalar> by_rows;
  by_rows.reserve(matrix.size());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) by_rows.push_back(matrix(i, j));
  }
  return io::write_npy(type, {matrix.rows(), matrix.cols()},
                       bytes_of(by_rows.data(), matrix.size()));
}

formats::Array finite_array(std::string_view bytes, std::size_t axes) {
  formats::Array array = formats::read_npy(bytes);
  if (array.shape.size() != axes) {
    throw InputError(fmt::format("it has {} axes, not {}", array.shape.size(), axes));
  }
  formats::require_finite(array);
  return array;
}

RealVector real_values(std::string_view bytes, std::size_t axes) {
  const formats::Array array = finite_array(bytes, axes);
  if (!formats::is_real(array)) throw InputError("it is complex, not real");
  RealVector values(std::ssize(array.values));
  for (Index n = 0; n < values.size(); ++n) values[n] = array.values[n].real();
  return values;
}

}  // namespace

void NpzWriter::add_matrix(const std::string& name, const Matrix& matrix) {
  entries_[name + ".npy"] = matrix_npy("c16", matrix);
}

void NpzWriter::add_real_matrix(const std::string& name, const RealMatrix& matrix) {
  entries_[name + ".npy"] = matrix_npy("f8", matrix);
}

void NpzWriter::add_vector(const std::string& name, const Vector& vector) {
  entries_[name + ".npy"] =
      io::write_npy("c16", {vector.size()}, bytes_of(vector.data(), vector.size()));
}

void NpzWriter::add_real_vector(const std::string& name, const RealVector& vector) {
  entries_[name + ".npy"] =
      io::write_npy("f8", {vector.size()}, bytes_of(vector.data(), vector.size()));
}

void NpzWriter::add_real(const std::string& name, double number) {
  entries_[name + ".npy"] = io::write_npy("f8", {}, bytes_of(&number, 1));
}

void NpzWriter::add_integer(const std::string& name, std::int64_t number) {
  entries_[name + ".npy"] = io::write_npy("i8", {}, bytes_of(&number, 1));
}

void NpzWriter::add_integers(const std::string& name, const std::vector<std::int64_t>& numbers) {
  const Index count = std::ssize(numbers);
  entries_[name + ".npy"] = io::write_npy("i8", {count}, bytes_of(numbers.data(), count));
}

void NpzWriter::add_text(const std::string& name, std::string_view text) {
  entries_[name + ".npy"] = io::write_npy_text(text);
}

void NpzWriter::write(const std::filesystem::path& file) const {
  const ForkBarrier barrier;  // libzip converts dates, under a lock of the C library
  write_file_atomically(file, io::write_zip(entries_));
}

NpzReader::NpzReader(const std::filesystem::path& file) : file_(file.string()) {
  std::string bytes = read_whole_file(file, io::max_file_bytes);
  try {
    if (!bytes.starts_with(formats::zip_magic)) throw InputError("it is not a NumPy .npz archive");
    const ForkBarrier barrier;
    archive_ = std::make_shared<formats::ZipReader>(std::move(bytes));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file_, error.what()));
  }
}

template <typename Parse>
auto NpzReader::parse_entry(const std::string& name, Parse parse) const {
  if (!contains(name)) throw InputError(fmt::format("{}: it has no entry '{}'", file_, name));
  read_.insert(name + ".npy");
  try {
    return parse(archive_->read(name + ".npy"));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: entry '{}': {}", file_, name, error.what()));
  }
}

bool NpzReader::contains(const std::string& name) const {
  return archive_->contains(name + ".npy");
}

std::vector<std::string> NpzReader::unread() const {
  constexpr std::string_view ending = ".npy";
  std::vector<std::string> names;
  for (const std::string& name : archive_->names()) {
    if (read_.contains(name)) continue;
    names.push_back(name.ends_with(ending) ? name.substr(0, name.size() - ending.size()) : name);
  }
  return names;
}

Matrix NpzReader::matrix(const std::string& name) const {
  return parse_entry(name, [](std::string_view bytes) {
    const formats::Array array = finite_array(bytes, 2);
    const formats::Shape strides = formats::strides_of(array);
    Matrix matrix(array.shape[0], array.shape[1]);
    for (Index j = 0; j < matrix.cols(); ++j) {
      for (Index i = 0; i < matrix.rows(); ++i) {
        matrix(i, j) = array.values[i * strides[0] + j * strides[1]];
      }
    }
    return matrix;
  });
}

Vector NpzReader::vector(const std::string& name) const {
  return parse_entry(name, [](std::string_view bytes) {
    const formats::Array array = finite_array(bytes, 1);
    return Vector(Eigen::Map<const Vector>(array.values.data(), array.shape[0]));
  });
}

RealVector NpzReader::real_vector(const std::string& name) const {
  return parse_entry(name, [](std::string_view bytes) { return real_values(bytes, 1); });
}

double NpzReader::real(const std::string& name) const {
  return parse_entry(name,
                     [](std::string_view bytes) -> double { return real_values(bytes, 0)[0]; });
}

std::int64_t NpzReader::integer(const std::string& name) const {
  return parse_entry(name, [](std::string_view bytes) {
    const std::vector<std::int64_t> numbers = formats::read_npy_integers(bytes);
    if (numbers.size() != 1) throw InputError("it is not one integer");
    return numbers[0];
  });
}

std::vector<std::int64_t> NpzReader::integers(const std::string& name) const {
  return parse_entry(name, formats::read_npy_integers);
}

std::string NpzReader::text(const std::string& name) const {
  return parse_entry(name, formats::read_npy_text);
}

}  // namespace qroof
