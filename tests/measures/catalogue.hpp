// The built-in measures in the settings that the tests try, and small states to try them on.
#pragma once

#include <fmt/ranges.h>

#include <qroof/host.hpp>
#include <string>
#include <vector>

#include "engine/core/host/registry.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/spectrum.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test {

inline const Registry& builtins() {
  static const Registry registry;
  return registry;
}

struct Posed {
  std::string name;
  Dims dims;
  Settings settings{};

  [[nodiscard]] MeasureSource source() const {
    return builtins().measure(name).measure(dims, settings);
  }
  [[nodiscard]] Index dimension() const { return total_dimension(dims); }
  [[nodiscard]] std::string label() const { return fmt::format("{} {} {}", name, dims, settings); }
};

inline std::vector<Posed> catalogue() {
  std::vector<Posed> all{{"tangle", {2, 2, 2}}, {"sqrt-tangle", {2, 2, 2}}};
  for (const char* name : {"entropy", "concurrence", "linear-entropy", "negativity", "renyi"}) {
    all.push_back({name, {2, 2}});
    all.push_back({name, {5, 3}});
    all.push_back({name, {2, 3, 2}, {{"cut", "0,2"}}});
  }
  for (const char* alpha : {"0.3", "0.5", "0.95", "1", "1.05", "3.5", "40"}) {
    all.push_back({"renyi", {3, 4}, {{"alpha", alpha}}});
  }
  for (const char* name : {"geometric", "gme-concurrence"}) {
    for (const Dims& dims : {Dims{4, 3}, {2, 2, 2}, {3, 2, 3}, {2, 2, 2, 2}}) {
      all.push_back({name, dims});
    }
  }
  all.push_back({"schmidt-tail", {2, 2}});
  all.push_back({"schmidt-tail", {4, 3}, {{"k", "2"}}});
  all.push_back({"geometric", {2, 3, 2}, {{"depth", "2"}}});
  all.push_back({"geometric", {2, 2, 2, 2}, {{"depth", "2"}}});
  for (const char* name : {"coherence", "geometric-coherence"}) {
    all.push_back({name, {5}});
    all.push_back({name, {2, 2}});
  }
  for (const char* name : {"meyer-wallach", "stabilizer-entropy"}) {
    for (const Dims& dims : {Dims{2}, {2, 2}, {2, 2, 2, 2}}) all.push_back({name, dims});
  }
  for (const char* alpha : {"1.5", "3"}) {
    all.push_back({"stabilizer-entropy", {2, 2, 2}, {{"alpha", alpha}}});
  }
  return all;
}

/// The equal superposition of some basis states.
inline Matrix superposition(Index dimension, const std::vector<Index>& members) {
  Matrix ket = Matrix::Zero(dimension, 1);
  for (const Index i : members) ket(i) = 1 / std::sqrt(static_cast<double>(members.size()));
  return ket;
}

/// One state a row.
inline Matrix random_batch(Index count, Index dimension, Random& random) {
  Matrix psi(count, dimension);
  for (Index i = 0; i < count; ++i) psi.row(i) = random_state(dimension, random).transpose();
  return psi;
}

/// Each row behind its own local unitary.
inline Matrix rows_turned_locally(Matrix psi, const Dims& dims, Random& random) {
  for (Index i = 0; i < psi.rows(); ++i) {
    psi.row(i) = turned_locally(psi.row(i).transpose(), dims, random).transpose();
  }
  return psi;
}

inline RealVector values_of(Measure& measure, const Matrix& psi, Matrix* gradients = nullptr) {
  RealVector values(psi.rows());
  Matrix slopes(psi.rows(), psi.cols());
  MatrixView slope_view = view(slopes);
  measure.evaluate(const_view(psi), view(values), gradients != nullptr ? &slope_view : nullptr);
  if (gradients != nullptr) *gradients = slopes;
  return values;
}

inline double value_of(const Posed& posed, const Matrix& ket) {
  return values_of(*posed.source().make(), ket.transpose())(0);
}

inline Bounds bounds_of(const Posed& posed, const Matrix& rho) {
  return posed.source().make()->bounds(const_view(density_eig(rho).factor()));
}

inline Matrix in_white_noise(const Matrix& ket, double p) {
  const Index d = ket.rows();
  return p * plain_product(ket, ket.adjoint()) +
         (1 - p) / static_cast<double>(d) * Matrix::Identity(d, d);
}

}  // namespace qroof::test
