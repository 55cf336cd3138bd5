// NumPy archives, which `np.load` opens without pickle:
//
//   qroof::NpzWriter out;
//   out.add_matrix("rho", rho);
//   out.add_text("measure", "tangle");
//   out.write("result.npz");
//
//   const qroof::Matrix again = qroof::NpzReader("result.npz").matrix("rho");
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

namespace formats {
class ZipReader;
}

class NpzWriter {
 public:
  void add_matrix(const std::string& name, const Matrix& matrix);
  void add_real_matrix(const std::string& name, const RealMatrix& matrix);
  void add_vector(const std::string& name, const Vector& vector);
  void add_real_vector(const std::string& name, const RealVector& vector);
  void add_real(const std::string& name, double number);
  void add_integer(const std::string& name, std::int64_t number);
  void add_integers(const std::string& name, const std::vector<std::int64_t>& numbers);
  void add_text(const std::string& name, std::string_view text);

  /// Whole or not at all. The same content always gives the same bytes.
  void write(const std::filesystem::path& file) const;

 private:
  std::map<std::string, std::string> entries_;
};

/// Everything throws an InputError that names the file and the entry if that is missing, damaged,
/// of another kind or not finite.
class NpzReader {
 public:
  explicit NpzReader(const std::filesystem::path& file);

  [[nodiscard]] bool contains(const std::string& name) const;
  /// The entries that none of the functions below has been asked for.
  [[nodiscard]] std::vector<std::string> unread() const;
  [[nodiscard]] Matrix matrix(const std::string& name) const;
  [[nodiscard]] Vector vector(const std::string& name) const;
  [[nodiscard]] RealVector real_vector(const std::string& name) const;
  [[nodiscard]] double real(const std::string& name) const;
  [[nodiscard]] std::int64_t integer(const std::string& name) const;
  [[nodiscard]] std::vector<std::int64_t> integers(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name) const;

 private:
  template <typename Parse>
  auto parse_entry(const std::string& name, Parse parse) const;

  std::string file_;
  std::shared_ptr<formats::ZipReader> archive_;
  mutable std::set<std::string> read_;
};

}  // namespace qroof
