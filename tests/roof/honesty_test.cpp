// A result never claims more than was reached or proved.
#include <catch2/catch.hpp>

#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "tests/support/numerics.hpp"
#include "tests/support/planted.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

/// factor · m^power for a built-in m.
struct Reshaped final : Measure {
  Reshaped(std::unique_ptr<Measure> built_in, double times, double to_the)
      : inner(std::move(built_in)), factor(times), power(to_the) {}

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    inner->evaluate(psi, values, gradients);
    for (Index i = 0; i < psi.rows(); ++i) {
      const double slope = factor * power * std::pow(values(i) + 1e-100, power - 1);
      for (Index j = 0; gradients != nullptr && j < psi.cols(); ++j) (*gradients)(i, j) *= slope;
      values(i) = factor * std::pow(values(i), power);
    }
  }
  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::at_zero(2 / power); }

  std::unique_ptr<Measure> inner;
  double factor;
  double power;
};

MeasureSource reshaped_concurrence(const Dims& dims, double factor, double power) {
  MeasureSource source = builtin_measure("concurrence", dims);
  source.make = [=, make = source.make] {
    return std::make_unique<Reshaped>(make(), factor, power);
  };
  return source;
}

planted::Family family_of(const std::string& measure) {
  for (const planted::Family& family : planted::families()) {
    if (family.measure == measure) return family;
  }
  throw std::logic_error("no such family");
}

bool warns_of(const Result& result, const std::string& words) {
  return std::any_of(result.warnings.begin(), result.warnings.end(), [&](const std::string& text) {
    return text.find(words) != std::string::npos;
  });
}

/// The state of that number in bench_planted.
Result solve_planted(const std::string& measure, int number) {
  const planted::Family family = family_of(measure);
  const planted::Sample sample = planted::sample(family, number);
  return solve(sample.rho, builtin_measure(measure, sample.dims), builtin_optimizer());
}

}  // namespace

TEST_CASE("light members with small basins are found") {
  // Without walks in the state's norm, each of these ends converged at 1e-7 to 3e-5.
  const auto [measure, number] = GENERATE(table<std::string, int>({{"stabilizer-entropy", 3},
                                                                   {"stabilizer-entropy", 149},
                                                                   {"tangle", 73},
                                                                   {"tangle", 414},
                                                                   {"tangle", 496}}));
  INFO(measure << " " << number);
  CHECK(solve_planted(measure, number).value < 1e-8);
}

TEST_CASE("a planted zero is reached, or the status says that it was not") {
  for (const planted::Family& family : planted::families()) {
    Random random(11);
    const Dims& dims = family.dims.front();
    const Matrix rho = planted::mixture(family, dims, 3, 3, random);
    const Result result = solve(rho, builtin_measure(family.measure, dims), builtin_optimizer());
    INFO(family.measure << " " << result.status);
    CHECK(result.value <= result.accuracy.value());
    CHECK(result.value < 1e-6);
    CHECK(result.lower_bound == 0.0);
  }
}

TEST_CASE("an accuracy that rounding forbids is reported, with the one that was met") {
  Random random(12);
  const Matrix rho = planted::mixture(family_of("concurrence"), {2, 2}, 2, 0, random);
  const Result result = solve(rho, reshaped_concurrence({2, 2}, 1, 0.25), builtin_optimizer());
  CHECK(result.status == "resolution_limit");
  CHECK(result.accuracy.value() >= result.value);
  CHECK(warns_of(result, "the accuracy 1.0e-08 was not met"));
}

TEST_CASE("a high root does not loosen the accuracy of a descent") {
  // At the concave roof no member is near a kink, and the root of a mean is the largest average.
  Random random(16);
  const Matrix rho = random_density_matrix(4, 2, random);
  const Result result =
      solve(rho, reshaped_concurrence({2, 2}, 1, 0.25), builtin_optimizer(), {.concave = true});
  CHECK(result.status == "converged");
  CHECK(result.value ==
        Approx(std::pow(concurrence_of_assistance(rho), 0.25)).epsilon(0).margin(1e-8));
}

TEST_CASE("the size of a measure changes neither the effort nor the digits") {
  Random random(13);
  const Matrix rho = 0.5 * werner_state(2, -1) + 0.5 * random_density_matrix(4, 3, random);
  const double exact = concurrence_two_qubits(rho);
  const Result plain =
      solve(rho, reshaped_concurrence({2, 2}, 1, 1), builtin_optimizer(), {.threads = 1});
  for (const double factor : {1e-6, 1e4}) {
    const Result scaled =
        solve(rho, reshaped_concurrence({2, 2}, factor, 1), builtin_optimizer(), {.threads = 1});
    CHECK(scaled.status == "converged");
    CHECK(scaled.value / factor == Approx(exact).epsilon(0).margin(1e-8));
    CHECK(scaled.accuracy.value() / factor == Approx(1e-8).epsilon(0.6));
    CHECK(scaled.evaluations < 3 * plain.evaluations);
    CHECK(scaled.multiplier.trace().real() / factor == Approx(exact).epsilon(0).margin(1e-6));
  }
  const Result asked = solve(rho, reshaped_concurrence({2, 2}, 1e4, 1), builtin_optimizer(),
                             {.threads = 1, .accuracy = 1e-2});
  CHECK(asked.accuracy == 1e-2);
}

TEST_CASE("no result is worse than the eigendecomposition") {
  Matrix rho = Matrix::Zero(32, 32);
  for (Index i = 0; i < 32; ++i) rho(i, i) = static_cast<double>(i + 1) / 528;
  const MeasureSource magic = builtin_measure("stabilizer-entropy", Dims(5, 2));
  const Result refined = solve(rho, magic, builtin_optimizer());
  CHECK(refined.value < 1e-14);
  CHECK(refined.status == "converged");
  const Result plain =
      solve(rho, magic, builtin_optimizer("lbfgs", {{"max_iterations", "2"}}), {.refine = false});
  CHECK(plain.value < 1e-14);
  CHECK(plain.cardinality == 64);
  CHECK(warns_of(plain, "eigendecomposition"));
}

TEST_CASE("a value from a search is no lower bound") {
  const MeasureSource geometric = builtin_measure("geometric", {2, 2, 2});
  const Result pure = solve(w_state(3), geometric, builtin_optimizer());
  CHECK(pure.value == Approx(5.0 / 9).margin(1e-14));
  CHECK(pure.upper_bound.value() >= 5.0 / 9);
  CHECK(pure.upper_bound.value() == Approx(pure.value + 1e-13).margin(1e-13));
  CHECK(pure.lower_bound.value() < 0.34);
  CHECK_FALSE(pure.gap);
  const Result concave =
      solve(ghz_w_state(0.5), geometric, builtin_optimizer("lbfgs", {{"max_iterations", "3"}}),
            {.refine = false, .concave = true});
  CHECK_FALSE(concave.lower_bound);
}

TEST_CASE("a bound that rounding or mending could account for comes with a warning") {
  const MeasureSource concurrence = builtin_measure("concurrence", {2, 2});
  const auto in_decimals = [](double x) { return std::round(1e7 * x) / 1e7; };
  const auto in_single = [](double x) -> double { return static_cast<float>(x); };
  int positive = 0;
  for (int seed = 0; seed < 12; ++seed) {
    Random random(14, seed);
    Matrix rho = planted::mixture(family_of("concurrence"), {2, 2}, 2 + seed % 2, 0, random);
    for (Index i = 0; i < 2 * rho.size(); ++i) {
      double& part = as_doubles(rho.data())[i];
      part = seed % 4 < 2 ? in_decimals(part) : in_single(part);
    }
    const Result result = solve(rho, concurrence, builtin_optimizer(), {.refine = false});
    positive += result.lower_bound > 0 ? 1 : 0;
    CHECK(warns_of(result, "proves nothing about your state") == (result.lower_bound > 0));
  }
  CHECK(positive > 0);

  const Matrix separable = werner_state(2, 0);
  const Result truncated =
      solve(separable, concurrence, builtin_optimizer(), {.spectrum = {.max_rank = 1}});
  CHECK(truncated.lower_bound > 0.9);
  CHECK(warns_of(truncated, "was truncated"));
  CHECK(solve(werner_state(2, -0.5), concurrence, builtin_optimizer()).warnings.empty());
}

TEST_CASE("what rounding leaves of a pure state's zero is not proved") {
  Random random(15);
  const Result result = solve(planted::w_class_state({}, random),
                              builtin_measure("sqrt-tangle", {2, 2, 2}), builtin_optimizer());
  CHECK(result.lower_bound == 0.0);
}

TEST_CASE("a bound that passes the value by more than rounding is reported, and left out") {
  struct Overstated final : Measure {
    void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
      inner->evaluate(psi, values, gradients);
    }
    [[nodiscard]] Smoothing smoothing() const override { return inner->smoothing(); }
    [[nodiscard]] std::vector<Fact> declared_facts() const override {
      return inner->declared_facts();
    }
    Bounds bounds(ConstMatrixView factor) override {
      return factor.rows() == 1 ? inner->bounds(factor) : Bounds{.lower = 0.6 + 5e-7};
    }
    std::unique_ptr<Measure> inner = builtin_measure("sqrt-tangle", {2, 2, 2}).make();
  };
  MeasureSource source = builtin_measure("sqrt-tangle", {2, 2, 2});
  source.make = [] { return std::make_unique<Overstated>(); };
  // Two GHZ states of opposite sign, whose roof is the difference of their weights. A member at a
  // kink has a rounding error of up to 2.4e-7.
  Matrix rho = Matrix::Zero(8, 8);
  rho(0, 0) = rho(7, 7) = 0.5;
  rho(0, 7) = rho(7, 0) = 0.3;
  const Result result = solve(rho, source, builtin_optimizer());
  CHECK(result.value == Approx(0.6).margin(1e-10));
  CHECK(result.bound_contradicted);
  CHECK(warns_of(result, "contradicts"));
}

TEST_CASE("a steep measure that declares nothing proves nothing of a product ket") {
  Random random(17);
  for (int trial = 0; trial < 20; ++trial) {
    const Matrix ket = kronecker(random_state(3, random), random_state(3, random));
    CHECK(solve(ket, reshaped_concurrence({3, 3}, 1, 0.2), builtin_optimizer()).lower_bound == 0.0);
  }
}

TEST_CASE("a state that was computed is not taken for a rounded one") {
  Matrix rho = Matrix::Zero(4, 4);
  rho.diagonal() << 0.49999, 0.00001, 0, 0.5;
  CHECK(density_eig(rho).rounding_step == 1e-5);
  CHECK(density_eig(rho, {.input_may_be_rounded = false}).rounding_step == 0);
}
