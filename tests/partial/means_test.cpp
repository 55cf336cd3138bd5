#include <catch2/catch.hpp>
#include <cmath>

#include "engine/analysis/partial/classify_means.hpp"
#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/roof_from_means.hpp"
#include "engine/analysis/partial/stabilizers.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/states/families.hpp"
#include "tests/counts/analysis.hpp"
#include "tests/counts/experiments.hpp"

namespace {

using namespace qroof;
using namespace qroof::partial;

PartialResult least_proved(const Expectations& data, const std::string& measure, const Dims& dims) {
  static const std::vector<ProverSource> provers = Registry().provers();
  return roof_from_means(data, test::builtin_measure(measure, dims), test::builtin_optimizer(),
                         {.threads = 1, .accuracy = 1e-6, .provers = provers});
}

Expectations of_strings(const std::vector<std::pair<std::string, double>>& means) {
  Expectations data;
  for (const auto& [letters, mean] : means) data.add_paulis({{1, letters}}, mean);
  return data;
}

}  // namespace

TEST_CASE("the measured operators act as their matrices do") {
  Random random(1);
  const std::vector<PauliTerm> terms{{0.5, "XYZ"}, {-2, "YYI"}, {1, "YYY"}, {3, "III"}};
  const Vector ket = random_state(8, random);
  const Matrix hermitian = random_density_matrix(8, 3, random);
  Expectations data;
  data.add_paulis(terms, 0);
  data.add_fidelity(ket, 0);
  data.add_operator(hermitian, 0);
  const std::vector<Matrix> plain{pauli_sum(terms), as_density_matrix(ket), hermitian};
  const MeasuredOperators operators(data);
  const Matrix row = random_state(8, random).transpose();
  for (Index j = 0; j < 3; ++j) {
    CHECK((operators.sum(RealVector::Unit(3, j)) - plain[j]).norm() < 1e-14);
    CHECK(operators.means(row)(j) ==
          Approx(test::expectation(plain[j], as_density_matrix(row.transpose()))).margin(1e-14));
  }
  const RealVector weights = RealVector::LinSpaced(3, -1, 2);
  const Matrix w = operators.sum(weights) + Matrix::Identity(8, 8);
  CHECK((nearest_weights(operators, w) - weights).norm() < 1e-8);
}

TEST_CASE("stabilizers give the least eigenvalue that the matrix has") {
  const Expectations data =
      of_strings({{"XXX", 0}, {"ZZI", 0}, {"YYX", 0}, {"ZIZ", 0}, {"IZZ", 0}});
  const Matrix ghz = ghz_state(3);
  Random random(2);
  for (int trial = 0; trial < 10; ++trial) {
    const RealVector weights = random.gaussian(5, 1).real();
    const double exact =
        hermitian_eigen(2 * as_density_matrix(ghz) - MeasuredOperators(data).sum(weights))
            .values(0);
    const double floor = stabilizer_floor(data, weights, ghz, 2).value_or(NAN);
    CHECK(floor <= exact);
    CHECK(floor > exact - 1e-11);
  }
  CHECK(!stabilizer_floor(data, RealVector::Ones(5), w_state(3), 2));
  CHECK(!stabilizer_floor(of_strings({{"XXX", 0}, {"ZZI", 0}}), RealVector::Ones(2), ghz, 2));
}

TEST_CASE("a fidelity's curve lies below the measure, and its lines below the curve") {
  const std::string name = GENERATE("entropy", "negativity", "concurrence", "geometric",
                                    "meyer-wallach", "gme-concurrence", "schmidt-tail");
  const bool of_qubits = name == "meyer-wallach" || name == "gme-concurrence";
  const MeasureSource measure = test::builtin_measure(name, of_qubits ? Dims{2, 2, 2} : Dims{3, 4});
  const Index d = total_dimension(measure.dims);
  Random random(3);
  const Vector target = random_state(d, random);
  const FidelityCurve curve(measure, target, {});
  const FidelityLine line = curve.line_at(0.99, 1e-3).value_or(FidelityLine());
  CHECK(curve.lies_above(line));
  CHECK(!curve.lies_above({line.intercept + 0.01, line.slope}));
  // Amplitudes that are drawn towards the largest ones lower the entanglement fastest.
  const std::unique_ptr<Measure> instance = measure.make();
  for (int trial = 0; trial < 60; ++trial) {
    Matrix psi = target.transpose() + 0.01 * trial * random_state(d, random).transpose();
    for (Index i = 0; i < d; ++i) psi(0, i) *= std::pow(std::abs(psi(0, i)), trial % 4);
    psi.normalize();
    RealVector value(1);
    instance->evaluate(const_view(psi), view(value), nullptr);
    const double fidelity = std::norm(target.dot(psi.row(0).transpose()));
    CHECK(curve(fidelity) <= value(0));
    CHECK(line.intercept + line.slope * fidelity <= value(0));
  }
}

TEST_CASE("two correlations give Wootters' value, and a proof of it") {
  const PartialResult found =
      least_proved(of_strings({{"XX", 0.9}, {"ZZ", 0.8}}), "concurrence", {2, 2});
  CHECK(found.least.value == Approx(0.7).margin(1e-5));
  CHECK(found.least.lower_bound.value_or(0) <= 0.7);
  CHECK(found.least.lower_bound.value_or(0) > 0.7 - 1e-5);
  CHECK(found.fit.fitted_means(0) == Approx(0.9).margin(1e-12));
  CHECK(found.fit.proof.witness.weights(1) == Approx(1).margin(1e-2));
}

TEST_CASE("means that fit no state are refused with their distance") {
  const Expectations data = of_strings({{"XX", 0.9}, {"YY", 0.9}, {"ZZ", 0.9}});
  CHECK_THROWS_WITH(fitting_rows(data, 1), Catch::Contains("no state") && Catch::Contains("0.567"));
}

TEST_CASE("a fidelity proves a Schmidt number") {
  Expectations data;
  data.add_fidelity(Matrix::Identity(5, 5).reshaped(25, 1) / std::sqrt(5.0), 0.62, 0.01);
  const Classification found = classify_means(data, {5, 5}, {});
  CHECK(found.whole.separable == false);
  CHECK(found.schmidt_number == Classification::Range{4, 5});
}

TEST_CASE("two settings give a bound below the roof, whatever the readout") {
  const Matrix rho = test::noisy(ghz_state(3), 0.1);
  const std::vector<RealMatrix> readout(3, test::flips(0.02, 0.05));
  Counts data = test::two_settings(rho, 3, 20'000, 1, test::misreading(readout));
  const auto bound = [&](double calibration_error) {
    const CountsOptions from_counts{.bootstrap = 0, .calibration_error = calibration_error};
    const CountsResult found =
        test::analysed(data, "gme-concurrence", from_counts, {.threads = 1, .accuracy = 1e-2});
    CHECK(found.statistics.fits_well);
    return found.statistics.bound.value.value_or(-1);
  };
  CHECK(bound(0) < 0.5);
  data.readout = readout;
  const double corrected = bound(0);
  CHECK(corrected > 0.68);
  CHECK(corrected < 0.75);  // the least roof with these chances
  CHECK(bound(0.01) < corrected - 0.04);
  data.partial = false;
  CHECK_THROWS_WITH(bound(0), Catch::Contains("partial"));
}
