// What the tests of the readers share.
#pragma once

#include <algorithm>
#include <catch2/catch.hpp>
#include <initializer_list>
#include <qroof/file_content.hpp>
#include <random>
#include <string>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/state_file.hpp"
#include "tests/support/process.hpp"

namespace qroof::test {

inline const std::filesystem::path samples = QROOF_SOURCE_DIR "/tests/formats/samples";

inline StateFile read_content(const std::string& content, const ReadOptions& options = {}) {
  static const Scratch scratch;
  return read_states(scratch.write("state", content), options);
}

/// The message of the InputError, or "accepted".
inline std::string refusal_of(const std::string& content, const ReadOptions& options = {}) {
  try {
    read_content(content, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline void check_close(const Matrix& found, const Matrix& expected, double tolerance = 1e-14) {
  REQUIRE(found.rows() == expected.rows());
  REQUIRE(found.cols() == expected.cols());
  double largest = 0;
  for (Index n = 0; n < found.size(); ++n)
    largest = std::max(largest, std::abs(found(n) - expected(n)));
  CHECK(largest <= tolerance);
}

/// Requires exactly that one state.
inline void check_state(const StateFile& file, const Matrix& expected, double tolerance = 1e-14) {
  REQUIRE(file.states.size() == 1);
  check_close(file.states[0], expected, tolerance);
}

inline std::string warnings_of(const StateFile& file) {
  std::string all;
  for (const std::string& warning : file.warnings) all += warning + "\n";
  return all;
}

/// From its entries, row by row.
inline Matrix matrix_of(Index columns, std::initializer_list<Complex> entries) {
  Matrix matrix(std::ssize(entries) / columns, columns);
  for (Index n = 0; n < matrix.size(); ++n) matrix(n / columns, n % columns) = entries.begin()[n];
  return matrix;
}

inline Matrix ket_of(std::initializer_list<Complex> entries) { return matrix_of(1, entries); }

inline Matrix some_ket(Index d, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Matrix ket(d, 1);
  double norm = 0;
  for (Index i = 0; i < d; ++i) norm += std::norm(ket(i) = {normal(random), normal(random)});
  for (Index i = 0; i < d; ++i) ket(i) /= std::sqrt(norm);
  return ket;
}

/// An even mixture of three kets.
inline Matrix some_density_matrix(Index d, std::mt19937& random) {
  const Matrix a = some_ket(d, random);
  const Matrix b = some_ket(d, random);
  const Matrix c = some_ket(d, random);
  Matrix rho(d, d);
  for (Index i = 0; i < d; ++i) {
    for (Index j = 0; j < d; ++j) {
      rho(i, j) = (a(i) * std::conj(a(j)) + b(i) * std::conj(b(j)) + c(i) * std::conj(c(j))) / 3.0;
    }
  }
  return rho;
}

}  // namespace qroof::test
