#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/cut_fact.hpp>
#include <qroof/facts.hpp>
#include <qroof/facts_norm.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/facts_two_copies.hpp>
#include <qroof/free_overlap.hpp>
#include <qroof/polynomial.hpp>
#include <utility>

#include "engine/analysis/symmetry/invariance.hpp"
#include "engine/analysis/threshold/free_kets.hpp"
#include "engine/authoring/check_prover.hpp"
#include "engine/authoring/probe.hpp"
#include "engine/authoring/trial.hpp"
#include "engine/core/roof/convex_sum.hpp"

namespace qroof {
namespace authoring {
namespace {

constexpr Index fact_samples = 300;
/// The facts allow an error of 1e-13 in each value, and a comparison involves up to three.
constexpr double fact_tolerance = 3e-13;

/// Weights that add up to 1, from nearly even to spread over several decades.
RealVector uneven_weights(Index count, Random& random) {
  const double decades = 6 * random.uniform() * random.uniform();
  RealVector weights(count);
  for (double& weight : weights) weight = std::pow(10, -decades * random.uniform());
  return weights / weights.sum();
}

struct FactChecks {
  Measure& measure;
  Dims dims;
  Index d = total_dimension(dims);
  Random random{1};

  double value(const Matrix& psi) { return sample(measure, psi, false).values(0); }

  /// The measure of the state with these weights on these amplitudes.
  double value(const RealVector& weights, const std::vector<Index>& places) {
    Matrix psi = Matrix::Zero(1, d);
    for (Index i = 0; i < weights.size(); ++i) psi(places[i]) = std::sqrt(weights(i));
    return value(psi);
  }

  /// Random states, with many that are nearly products or have few large amplitudes.
  Matrix varied_state(Index number) {
    Matrix psi = random.gaussian(1, d);
    if (number % 3 > 0) {
      const RealVector weights = uneven_weights(d, random);
      for (Index i = 0; i < d; ++i) psi(i) *= weights(i);
    }
    psi = normalized_rows(psi);
    return number % 3 == 2 ? turned_locally(psi, dims, random) : psi;
  }

  /// Chords of all lengths, since a function may curve the wrong way on a short stretch only.
  void require_concave(const std::vector<Index>& places) {
    for (Index i = 0; i < fact_samples; ++i) {
      const RealVector a = uneven_weights(std::ssize(places), random);
      const double length = std::pow(10, -3 * random.uniform());
      const RealVector b = a + length * (uneven_weights(a.size(), random) - a);
      const double chord = (value(a, places) + value(b, places)) / 2;
      const double dip = chord - value((a + b) / 2, places);
      if (dip > fact_tolerance * std::max(1.0, std::abs(chord))) {
        throw Fault(fmt::format("it is not concave: it lies {:.1e} below a chord", dip));
      }
    }
  }

  /// A general state passes through more rounding than a plain one, and a root magnifies it.
  static void require_same(double general, double plain, const char* complaint) {
    const double difference = std::abs(general - plain);
    if (difference <= 1e-10 * std::max(1.0, std::abs(plain))) return;
    throw Fault(fmt::format("{}: they differ by {:.1e}", complaint, difference));
  }

  std::string schmidt_weights(const Fact& fact) {
    const facts::CutFact cut = facts::read_cut_fact(fact, d);
    const Index n = std::min(cut.rows, cut.cols);
    std::vector<Index> diagonal(n);
    for (Index i = 0; i < n; ++i) diagonal[i] = cut.order[i * cut.cols + i];
    for (Index i = 0; i < fact_samples; ++i) {
      const RealVector weights = (uneven_weights(n, random).array() + 0.01).matrix().normalized();
      Matrix turned;
      multiply(Matrix(random_stiefel(cut.rows, n, random) * weights.asDiagonal()),
               random_stiefel(cut.cols, n, random), turned, Product::adjoint_b);
      Matrix psi(1, d);
      for (Index x = 0; x < d; ++x) psi(cut.order[x]) = turned(x / cut.cols, x % cut.cols);
      require_same(value(psi), value(weights.cwiseAbs2(), diagonal),
                   "two states with the same Schmidt weights have different values");
    }
    require_concave(diagonal);
    return "concave, and a function of the weights alone";
  }

  std::string populations() {
    std::vector<Index> all(d);
    for (Index i = 0; i < d; ++i) all[i] = i;
    for (Index i = 0; i < fact_samples; ++i) {
      const Matrix psi = random_rows(1, d, random);
      require_same(value(psi), value(psi.row(0).cwiseAbs2(), all),
                   "two states with the same populations have different values");
    }
    require_concave(all);
    return "concave, and a function of the populations alone";
  }

  void require_shape(const facts::Curve& curve, double from, double to) {
    for (Index i = 0; i < fact_samples; ++i) {
      const double a = from + (to - from) * (i == 0 ? 0 : std::pow(random.uniform(), 2));
      const double b = a + (to - a) * std::pow(10, -3 * random.uniform());
      const double low = curve.g(a);
      const double high = curve.g(b);
      const double bulge = curve.g((a + b) / 2) - (low + high) / 2;
      const double tolerance = fact_tolerance * (1 + std::abs(high));
      if (!(high >= low - tolerance)) {
        throw Fault(fmt::format("its function falls between {:.6g} and {:.6g}", a, b));
      }
      if (!((curve.convex ? bulge : -bulge) <= tolerance)) {
        throw Fault(fmt::format("its function is not {} between {:.6g} and {:.6g}",
                                curve.convex ? "convex" : "concave", a, b));
      }
    }
  }

  std::string linear_entropy(const Fact& fact) {
    const facts::CurveFact read = facts::read_curve_fact(fact, d);
    double from = 0;
    for (const double joint : read.curve.joints) {
      if (joint < read.top()) require_shape(read.curve, std::exchange(from, joint), joint);
    }
    require_shape(read.curve, from, read.top());
    for (Index i = 0; i < fact_samples; ++i) {
      const Matrix psi = varied_state(i);
      // The plain formula for the argument subtracts from 1, and g may be a root.
      const double floor = read.curve.g(std::max(0.0, read.argument(psi.row(0)) - 1e-13));
      const double dip = floor - value(psi);
      if (!(dip <= fact_tolerance * (1 + std::abs(floor)))) {
        throw Fault(fmt::format("the measure lies {:.1e} below its function on a state", dip));
      }
    }
    return "never below its function, which has the declared shape";
  }

  std::string free_states(const Fact& fact) {
    const FreeStates free = facts::read_free_states({fact}, dims).value_or(FreeStates());
    const threshold::FreeKets kets(free);
    // A root makes this of the rounding of a free ket.
    const double zero = std::max(1e-7, kink_resolution(measure.smoothing()));
    for (Index i = 0; i < fact_samples / 10; ++i) {
      const Vector ket = kets.random(i % kets.partitions(), random).ket;
      const double on_free = value(ket.transpose());
      const Matrix other = random_rows(1, d, random);
      if (!(std::abs(on_free) <= std::max(zero, 0.01 * value(other))))
        throw Fault(fmt::format("it is {:.1e} on a free state", on_free));
      if (!free.holds_every_ket() && !(value(other) > 0))
        throw Fault("it is not positive on a state that is not free");
    }
    // The free states of the next larger kind show a set that was declared too small.
    const FreeStates larger = free.depth > 0 ? FreeStates::up_to_depth(dims, free.depth + 1)
                                             : FreeStates{dims, free.partitions, free.rank + 1};
    const Vector outside = threshold::FreeKets(larger).random(0, random).ket;
    if (largest_free_overlap(free, outside) < 0.99 &&
        !(value(outside.transpose()) > fact_tolerance))
      throw Fault("it is zero on a state that is not free");
    return "zero on its free states, and positive on others";
  }

  std::string distance_to_free_states() {
    const std::optional<FreeStates> free = facts::read_free_states(measure.declared_facts(), dims);
    if (!free) throw Fault("it declares no free states");
    for (Index i = 0; i < fact_samples / 10; ++i) {
      const Matrix psi = varied_state(i);
      const double dip = 1 - largest_free_overlap(*free, psi.transpose()) - value(psi);
      if (!(dip <= fact_tolerance))
        throw Fault(fmt::format("the measure lies {:.1e} below that distance on a state", dip));
    }
    return "never below that distance";
  }

  std::string curve_in_norm(const Fact& fact) {
    Fact of_cut{.name = facts::zero_across_name, .numbers = {1}};
    of_cut.numbers.insert(of_cut.numbers.end(), fact.numbers.begin(), fact.numbers.end());
    const Partition sides =
        facts::read_free_states({of_cut}, dims).value_or(FreeStates()).partitions[0];
    if (!fact.function) throw Fault("it has no function");
    const auto n =
        static_cast<double>(std::min(std::ssize(fact.numbers), d / std::ssize(fact.numbers)));
    require_shape({.g = fact.function, .convex = true}, 1, n);
    for (Index i = 0; i < fact_samples; ++i) {
      const Matrix psi = varied_state(i);
      const Matrix m = coefficients_across(dims, sides, psi.transpose());
      Matrix gram;
      multiply(m, m, gram, Product::adjoint_a);
      // The root would turn the noise on a zero weight into 1e-8, so that is taken off first.
      const double roots = (hermitian_eigenvalues(gram).array() - 1e-14).max(0.0).sqrt().sum();
      const double floor = fact.function(std::clamp(roots * roots, 1.0, n));
      if (!(floor - value(psi) <= fact_tolerance * (1 + std::abs(floor))))
        throw Fault(fmt::format("the measure lies {:.1e} below its function", floor - value(psi)));
    }
    return "never below its function, which is convex";
  }

  std::string polynomial(const Fact& fact) {
    const PolynomialSize size = PolynomialSize::from(fact, d);
    for (Index i = 0; i < fact_samples; ++i) {
      const Matrix psi = random_rows(1, d, random);
      require_same(value(psi), size(psi.row(0)), "the measure is not the size of its polynomial");
    }
    return "equal to the size of its polynomial";
  }

  std::string continuity(const Fact& fact) {
    if (fact.numbers.size() != 3) throw Fault("it needs three numbers");
    const auto most = [&](double x) { return fact.numbers[0] * std::pow(x, fact.numbers[1]); };
    const double rounding = most(facts::ket_rounding(d)) + fact.numbers[2];
    for (Index i = 0; i < fact_samples; ++i) {
      const Matrix psi = varied_state(i);
      const double step = std::pow(10, -17 * random.uniform());
      const Matrix near = normalized_rows(psi + step * random_rows(1, d, random));
      const double change = std::abs(value(near) - value(psi));
      const double distance = (near - psi).norm();
      if (change > most(distance) + 2 * rounding) {
        throw Fault(
            fmt::format("it changes by {:.1e} over a distance of {:.1e}", change, distance));
      }
    }
    return "no steeper, and no noisier, than it declares";
  }

  /// `draw` gives a random unitary of the kind that is declared to leave the measure alone.
  template <class Draw>
  std::string invariance(const std::vector<Index>& parts, Draw draw) {
    const symmetry::Action action(dims, parts);
    for (Index i = 0; i < fact_samples / 10; ++i) {
      const Matrix psi = random_rows(1, d, random);
      require_same(value(action.apply(draw(action), psi.transpose()).transpose()), value(psi),
                   "a state and its image have different values");
    }
    return "unchanged by such unitaries";
  }

  std::string permutations() {
    const Index parties = std::ssize(dims);
    return invariance(symmetry::in_order(parties), [&](const symmetry::Action&) {
      Generator g{.order = symmetry::in_order(parties)};
      const Index a = random.below(parties);
      const Index b = random.below(parties);
      if (dims[a] == dims[b]) std::swap(g.order[a], g.order[b]);
      return g;
    });
  }

  template <class Draw>
  std::string local_unitaries(const std::vector<Index>& parts, Draw factor) {
    return invariance(parts, [&](const symmetry::Action& action) {
      Generator g;
      for (Index part = 0; part < action.part_count(); ++part)
        g.factors.push_back(factor(action.size_of(part)));
      return g;
    });
  }

  std::string symmetries(const Fact& fact) {
    const std::vector<Index> each = symmetry::in_order(std::ssize(dims));
    if (fact.name == facts::invariant_under_permutations().name) return permutations();
    if (fact.name == facts::invariant_under_weyl_strings().name) {
      return local_unitaries(each, [&](Index n) {
        const Index shift = random.below(n);
        return symmetry::weyl_matrix(n, shift, random.below(n));
      });
    }
    if (fact.name == facts::invariant_under_phases().name) {
      return local_unitaries(each, [&](Index n) {
        Matrix phases = Matrix::Zero(n, n);
        for (Index x = 0; x < n; ++x) phases(x, x) = random_state(1, random)(0);
        return phases;
      });
    }
    if (fact.name != "invariant-across-cut") return {};
    return local_unitaries(symmetry::sides_of(dims, fact.numbers),
                           [&](Index n) { return random_stiefel(n, n, random); });
  }

  /// Empty for a fact that samples cannot test.
  std::string any(const Fact& fact) {
    try {
      if (fact.name == "concave-in-schmidt-weights") return schmidt_weights(fact);
      if (fact.name == "concave-in-populations") return populations();
      if (fact.name == PolynomialSize::fact_name) return polynomial(fact);
      if (fact.name == facts::continuity(0).name) return continuity(fact);
      if (fact.name == facts::zero_across_name || fact.name == facts::zero_up_to_depth_name)
        return free_states(fact);
      if (fact.name == facts::above_distance_to_free_states().name)
        return distance_to_free_states();
      if (fact.name == facts::above_norm_name) return curve_in_norm(fact);
      if (facts::is_curve_fact(fact)) return linear_entropy(fact);
    } catch (const std::invalid_argument& malformed) {
      throw Fault(malformed.what());
    }
    return symmetries(fact);
  }
};

}  // namespace
}  // namespace authoring

std::vector<Verdict> check_facts(const MeasureSource& measure, const std::string& subject) {
  const std::unique_ptr<Measure> instance = measure.make();
  authoring::FactChecks checks{*instance, measure.dims};
  std::vector<Verdict> verdicts;
  for (const Fact& fact : instance->declared_facts()) {
    Verdict verdict = authoring::trial(subject, fact.name, [&] { return checks.any(fact); });
    if (!verdict.passed || !verdict.detail.empty()) verdicts.push_back(std::move(verdict));
  }
  return verdicts;
}

}  // namespace qroof
