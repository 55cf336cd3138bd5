// Each measure on pure states, against its definition written the slow way.
#include <catch2/catch.hpp>
#include <numbers>

#include "engine/states/subsystems.hpp"
#include "tests/measures/catalogue.hpp"

namespace qroof::test {
namespace {

double power_sum(const RealVector& weights, double power) {
  double total = 0;
  for (const double weight : weights) total += std::pow(weight, power);
  return total;
}

double entropy_bits(const RealVector& weights) {
  double total = 0;
  for (const double weight : weights) total -= weight * std::log2(weight);
  return total;
}

/// The weights that are not zero, for a generic state.
RealVector weights_without(const Matrix& ket, const Dims& dims, const Dims& traced_out) {
  const RealVector all = hermitian_eigenvalues(partial_trace(ket, dims, traced_out));
  return all.tail(std::min(all.size(), ket.size() / all.size()));
}

double plain_concurrence(const RealVector& mu) { return std::sqrt(2 * (1 - power_sum(mu, 2))); }

double plain_gme_concurrence(const Matrix& ket, const Dims& dims) {
  double least = 2;
  for (unsigned members = 1; members + 1 < 1U << dims.size(); ++members) {
    Dims side;
    for (Index s = 0; s < std::ssize(dims); ++s) {
      if ((members >> s & 1) != 0) side.push_back(s);
    }
    least = std::min(least, plain_concurrence(weights_without(ket, dims, side)));
  }
  return least;
}

/// Cayley's hyperdeterminant as the paper writes it.
double plain_tangle(const Matrix& a) {
  const Complex p = a(0) * a(7), q = a(1) * a(6), r = a(2) * a(5), s = a(4) * a(3);
  const Complex d1 = p * p + q * q + r * r + s * s;
  const Complex d2 = p * q + p * r + p * s + q * r + q * s + r * s;
  const Complex d3 = a(0) * a(6) * a(5) * a(3) + a(7) * a(1) * a(2) * a(4);
  return 4 * std::abs(d1 - 2.0 * d2 + 4.0 * d3);
}

double plain_stabilizer_entropy(const Matrix& ket, double alpha) {
  const Complex i(0, 1);
  const Complex entries[4][4] = {{1, 0, 0, 1}, {0, 1, 1, 0}, {0, i, -i, 0}, {1, 0, 0, -1}};
  double total = 0;
  for (Index letters = 0; letters < ket.size() * ket.size(); ++letters) {
    Matrix pauli = Matrix::Ones(1, 1);
    for (Index rest = letters; pauli.rows() < ket.size(); rest /= 4) {
      pauli = kronecker(pauli, ConstMatrixView(entries[rest % 4], 2, 2));
    }
    total +=
        std::pow(std::abs(plain_product(ket.adjoint(), plain_product(pauli, ket))(0)), 2 * alpha);
  }
  return 1 - total / static_cast<double>(ket.size());
}

double plain_value(const Posed& posed, const Matrix& ket) {
  const std::string& name = posed.name;
  const Dims& dims = posed.dims;
  const double alpha = posed.settings.contains("alpha") ? std::stod(posed.settings.at("alpha")) : 2;
  if (name == "tangle") return plain_tangle(ket);
  if (name == "sqrt-tangle") return std::sqrt(plain_tangle(ket));
  if (name == "coherence") return entropy_bits(ket.cwiseAbs2());
  if (name == "geometric-coherence") return 1 - ket.cwiseAbs2().maxCoeff();
  if (name == "stabilizer-entropy") return plain_stabilizer_entropy(ket, alpha);
  if (name == "gme-concurrence") return plain_gme_concurrence(ket, dims);
  if (name == "meyer-wallach") {
    if (dims.size() == 1) return 0;
    double purities = 0;
    for (Index s = 0; s < std::ssize(dims); ++s) {
      purities += power_sum(weights_without(ket, dims, {s}), 2);
    }
    return 2 * (1 - purities / static_cast<double>(dims.size()));
  }
  if (posed.settings.contains("depth")) {
    double largest = 0;
    for (const Index s : {0, 1, 2})
      largest = std::max(largest, weights_without(ket, dims, {s}).maxCoeff());
    return 1 - largest;
  }
  const RealVector mu = weights_without(ket, dims, {1});
  if (name == "concurrence") return plain_concurrence(mu);
  if (name == "linear-entropy") return 1 - power_sum(mu, 2);
  if (name == "negativity") return (std::pow(power_sum(mu, 0.5), 2) - 1) / 2;
  if (name == "geometric") return 1 - mu.maxCoeff();
  if (name == "schmidt-tail") {
    std::vector<double> falling(mu.begin(), mu.end());
    std::sort(falling.rbegin(), falling.rend());
    return 1 - falling[0] - (posed.settings.contains("k") ? falling[1] : 0);
  }
  if (name == "entropy" || alpha == 1) return entropy_bits(mu);
  return std::log2(power_sum(mu, alpha)) / (1 - alpha);
}

/// √(1 − small) |00⟩ + √small |11⟩ of two qutrits, behind local unitaries.
Matrix two_weights(double small, Random& random) {
  const Matrix ket =
      std::sqrt(1 - small) * superposition(9, {0}) + std::sqrt(small) * superposition(9, {4});
  return turned_locally(ket, {3, 3}, random);
}

TEST_CASE("values agree with the plain formulas") {
  Random random(11);
  for (const Posed& posed : catalogue()) {
    const bool any_cut = posed.settings.contains("depth") && posed.dims.size() == 3;
    if (posed.name == "geometric" && posed.dims.size() > 2 && !any_cut) continue;
    CAPTURE(posed.label());
    const Matrix psi = random_batch(9, posed.dimension(), random);
    const RealVector values = values_of(*posed.source().make(), psi);
    for (Index i = 0; i < psi.rows(); ++i) {
      CHECK(std::abs(values(i) - plain_value(posed, psi.row(i).transpose())) < 1e-12);
    }
  }
}

TEST_CASE("square roots keep their digits near a product state") {
  Random random(12);
  const Matrix ket = two_weights(1e-24, random);
  CHECK(value_of({"concurrence", {3, 3}}, ket) == Approx(2e-12).epsilon(1e-3));
  CHECK(value_of({"gme-concurrence", {3, 3}}, ket) == Approx(2e-12).epsilon(1e-3));
  CHECK(value_of({"linear-entropy", {3, 3}}, ket) == Approx(2e-24).epsilon(1e-3));
}

TEST_CASE("renyi is right at and near alpha = 1, and at large alpha") {
  Random random(13);
  const Matrix ket = two_weights(0.2, random);
  const auto renyi = [&](double alpha) {
    return value_of({"renyi", {3, 3}, {{"alpha", fmt::format("{}", alpha)}}}, ket);
  };
  // The slope at 1 is −(ln 2 / 2) times the variance of log₂ μ, which is 0.2 · 0.8 · 2².
  const double shannon = std::log2(5.0) - 1.6;
  for (const double offset : {0.0, 1e-15, -1e-15, 1e-11, -1e-11, 1e-7, -1e-7}) {
    CAPTURE(offset);
    CHECK(std::abs(renyi(1 + offset) - (shannon - 0.32 * std::numbers::ln2 * offset)) < 1e-14);
  }
  CHECK(std::abs(renyi(2) + std::log2(0.68)) < 1e-14);
  CHECK(std::abs(renyi(0.5) - std::log2(1.8)) < 1e-14);
  CHECK(std::abs(renyi(1e6) + std::log2(0.8) * 1e6 / (1e6 - 1)) < 1e-14);
}

TEST_CASE("stabilizer-entropy has its known values on magic states") {
  const Matrix t =
      (superposition(2, {0}) + std::polar(1.0, std::numbers::pi / 4) * superposition(2, {1})) *
      std::sqrt(0.5);
  Matrix ccz = superposition(8, {0, 1, 2, 3, 4, 5, 6, 7});
  ccz(7) *= -1;
  // T has ⟨X⟩ = ⟨Y⟩ = 1/√2. Besides the identity, CCZ has 28 strings with ⟨P⟩ = ±1/2.
  CHECK(std::abs(value_of({"stabilizer-entropy", {2}}, t) - 1. / 4) < 1e-14);
  CHECK(std::abs(value_of({"stabilizer-entropy", {2}, {{"alpha", "3"}}}, t) - 3. / 8) < 1e-14);
  CHECK(std::abs(value_of({"stabilizer-entropy", {2, 2}}, kronecker(t, t)) - 7. / 16) < 1e-14);
  CHECK(std::abs(value_of({"stabilizer-entropy", {2, 2, 2}}, ccz) - 21. / 32) < 1e-14);
  CHECK(value_of({"stabilizer-entropy", {2, 2, 2}}, superposition(8, {0, 7})) < 1e-14);
}

TEST_CASE("geometric finds the nearest product state of many parties, also on a flat maximum") {
  Random random(14);
  const auto [dims, members, overlap] = GENERATE(table<Dims, Dims, double>({
      {{2, 2, 2}, {0, 7}, 1. / 2},
      {{2, 2, 2}, {1, 2, 4}, 4. / 9},
      {{2, 2, 2, 2}, {1, 2, 4, 8}, 27. / 64},
      {{2, 2, 2, 2}, {3, 5, 6, 9, 10, 12}, 3. / 8},
      {{2, 2, 2, 2, 2}, {1, 2, 4, 8, 16}, 256. / 625},
      {{3, 3, 3}, {0, 13, 26}, 1. / 3},
      {{3, 3, 3}, {5, 7, 11, 15, 19, 21}, 2. / 9},
  }));
  for (int trial = 0; trial < 10; ++trial) {
    const Matrix ket = turned_locally(superposition(total_dimension(dims), members), dims, random);
    CHECK(std::abs(value_of({"geometric", dims}, ket) - (1 - overlap)) < 1e-12);
  }
}

TEST_CASE("geometric's default starts find what many more find, whatever came before") {
  Random random(15);
  for (const Dims& dims : {Dims{2, 2, 2}, {2, 2, 2, 2}, {3, 3, 3}, Dims(5, 2)}) {
    CAPTURE(dims);
    const Matrix psi = random_batch(200, total_dimension(dims), random);
    const auto measure = Posed{"geometric", dims}.source().make();
    const auto thorough = Posed{"geometric", dims, {{"starts", "300"}}}.source().make();
    const RealVector values = values_of(*measure, psi);
    CHECK((values - values_of(*thorough, psi)).cwiseAbs().maxCoeff() < 1e-13);
    CHECK(values_of(*measure, psi.colwise().reverse()).reverse() == values);
  }
}

}  // namespace
}  // namespace qroof::test
