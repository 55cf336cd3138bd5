#include <fmt/core.h>

#include <algorithm>
#include <qroof/host.hpp>
#include <utility>

#include "engine/authoring/check.hpp"
#include "engine/authoring/check_prover.hpp"
#include "engine/authoring/gradient_check.hpp"
#include "engine/authoring/probe.hpp"
#include "engine/authoring/trial.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/roof/bound_witness.hpp"

namespace qroof {
namespace authoring {
namespace {

/// Two full vectors of the widest lanes, and a part of one.
constexpr Index batch_size = 19;

/// Each check has one of these to itself, so that none depends on what another did.
struct MeasureChecks {
  const MeasureSource& source;
  std::unique_ptr<Measure> measure = source.make();
  Index d = total_dimension(source.dims);
  Random random{1};
  Matrix psi = random_rows(batch_size, d, random);

  RealVector values_at(const Matrix& states) { return sample(*measure, states, false).values; }

  /// Throws `complaint` unless the two agree. Returns their distance, in words.
  static std::string require_equal(const RealVector& a, const RealVector& b,
                                   const char* complaint) {
    const double distance = (a - b).cwiseAbs().maxCoeff();
    if (distance > 1e-9 * std::max(1.0, a.cwiseAbs().maxCoeff())) {
      throw Fault(fmt::format("{} (by {:.1e})", complaint, distance));
    }
    return fmt::format("within {:.0e}", distance);
  }

  void require_sign(const RealVector& values, const char* states) const {
    if (!source.nonnegative || values.minCoeff() > -1e-12) return;
    throw Fault(
        fmt::format("it claims to be nonnegative, but is {:.3g} at {}", values.minCoeff(), states));
  }

  std::string values() {
    const RealVector plain = values_at(psi);
    require_sign(plain, "a random state");
    require_equal(plain, sample(*measure, psi, true).values,
                  "the value changes when the gradient is asked for");
    return fmt::format("from {:.3g} to {:.3g}", plain.minCoeff(), plain.maxCoeff());
  }

  std::string gradient() {
    const std::string slope = check_gradient(*measure, d, random);
    return source.finite_differences ? slope + ", by finite differences" : slope;
  }

  std::string global_phase() {
    return require_equal(values_at(psi), values_at(std::polar(1.0, 0.7) * psi),
                         "the value changes with the global phase of the state");
  }

  std::string product_states() {
    Matrix basis = Matrix::Zero(std::min(d, batch_size), d);
    for (Index i = 0; i < basis.rows(); ++i) basis(i, i) = 1;
    Matrix ghz = Matrix::Zero(1, d);
    ghz(0) = ghz(d - 1) = 1;
    const std::pair<const char*, Matrix> special[] = {
        {"a basis state", basis},
        {"a product state", turned_locally(basis, source.dims, random)},
        {"the even superposition", normalized_rows(Matrix::Ones(1, d))},
        {"|0…0⟩ + |1…1⟩, whose Schmidt weights coincide", normalized_rows(ghz)}};
    for (const auto& [name, states] : special) {
      require_sign(sample(*measure, states, true, name).values, name);
    }
    return "finite";
  }

  // Backwards, so that a measure that remembers its last state shows it.
  std::string batch() {
    const Sample together = sample(*measure, psi, true);
    Sample alone = together;
    for (Index i = batch_size - 1; i >= 0; --i) {
      const Sample one = sample(*measure, psi.row(i), true);
      alone.values(i) = one.values(0);
      alone.gradients.row(i) = one.gradients;
    }
    std::string agreement = require_equal(together.values, alone.values,
                                          "a value differs between a batch and a single state");
    const Matrix direction = across(psi, random_rows(batch_size, d, random));
    require_equal(real_overlaps(together.gradients, direction),
                  real_overlaps(alone.gradients, direction),
                  "a gradient differs between a batch and a single state");
    return agreement;
  }

  std::string local_unitaries() {
    return require_equal(values_at(psi), values_at(turned_locally(psi, source.dims, random)),
                         "it claims to be invariant, but a local unitary changes the value");
  }

  std::string smoothing() {
    const RealVector exact = values_at(psi);
    measure->set_smoothing_width(0.1);
    const RealVector smoothed = values_at(psi);
    require_equal(exact, exact.cwiseMax(smoothed), "smoothing raises the value");
    return check_gradient(*measure, d, random);
  }

  /// Walks from the states `kets` towards where the witness comes nearest to the measure.
  void require_below(const Matrix& witness, Matrix kets) {
    constexpr int steps = 40;
    if (witness.rows() != d || witness.cols() != d || witness != witness.adjoint()) {
      throw Fault("the witness of its bound is not an exactly Hermitian d × d matrix");
    }
    for (int step = 1; step <= steps; ++step) {
      const Sample at = sample(*measure, kets, true);
      Matrix applied;
      multiply(kets, Matrix(witness.transpose()), applied);
      const double excess = (real_overlaps(kets, applied) - at.values).maxCoeff();
      if (excess > 1e-12 * (1 + witness.norm())) {
        throw Fault(
            fmt::format("the witness of its bound lies {:.1e} above it on a state", excess));
      }
      const double length = 1 / (step * (1 + witness.norm()));
      kets = normalized_rows(kets - length * across(kets, at.gradients - 2 * applied));
    }
  }

  // A pure state has one decomposition, so it tries the bounds where they are tightest.
  std::string bounds() {
    bool declared = false;
    for (const Index rank : {1, 1, 1, 2, 3}) {
      Matrix factor = random_stiefel(d, std::min(rank, d), random).transpose();
      for (Index i = 0; i < factor.rows(); ++i) factor.row(i) *= std::pow(0.3, i);
      factor *= 1 / factor.norm();
      const Bounds claimed = measure->bounds(const_view(factor));
      declared = declared || std::isfinite(claimed.lower) || std::isfinite(claimed.upper);
      Matrix members;
      multiply(random_stiefel(2 * factor.rows(), factor.rows(), random), factor, members);
      if (d <= largest_whole_space) {
        const Matrix witness = measure->bound_witness(const_view(factor));
        if (witness.size() > 0) require_below(witness, normalized_rows(members));
      }
      const double average =
          values_at(normalized_rows(members)).dot(real_overlaps(members, members));
      const double slack = 1e-12 * std::max(1.0, std::abs(average));
      if (claimed.lower <= average + slack && average - slack <= claimed.upper) continue;
      throw Fault(
          fmt::format("a decomposition averages {:.12g}, outside the bounds {:.12g} and {:.12g}",
                      average, claimed.lower, claimed.upper));
    }
    return declared ? "they hold" : "none declared";
  }
};

std::vector<Dims> usual_dims(Systems systems) {
  if (systems == Systems::single) return {{2}, {3}, {4}};
  if (systems == Systems::qubits) return {{2, 2}, {2, 2, 2}, {2, 2, 2, 2}};
  return {{2, 2}, {2, 3}, {3, 3}, {2, 2, 2}};
}

/// The usual dims that the measure accepts or, failing those, the first unusual ones.
std::vector<MeasureSource> accepted_sources(const Plugin& plugin, const Settings& settings) {
  std::vector<MeasureSource> accepted;
  std::string refusal;
  const auto offer = [&](const Dims& dims) {
    try {
      accepted.push_back(plugin.measure(dims, settings));
    } catch (const SettingError&) {
      throw;
    } catch (const InputError& error) {
      if (refusal.empty()) refusal = error.what();
    }
  };
  for (const Dims& dims : usual_dims(plugin.info().systems)) offer(dims);
  for (Index parties = 1; parties <= 6; ++parties) {
    for (Index d = 2; accepted.empty() && d <= 8 && std::pow(d, parties) <= 256; ++d) {
      offer(Dims(parties, d));
    }
  }
  if (accepted.empty()) {
    throw InputError(refusal + "\nIt refuses the other small dims too; give some with --dims.");
  }
  return accepted;
}

MeasureSource source_for(const Plugin& plugin, const Dims& dims, const Settings& settings) {
  double dimension = 1;
  for (const Index d : dims) dimension *= static_cast<double>(std::max<Index>(d, 0));
  if (dimension < 2 || dimension > 65536) {
    throw InputError(
        fmt::format("dims {} must multiply to between 2 and 65536 for a check", format_dims(dims)));
  }
  return plugin.measure(dims, settings);
}

}  // namespace
}  // namespace authoring

std::vector<Verdict> check_measure(const Plugin& plugin, const Dims& dims,
                                   const Settings& settings) {
  using namespace authoring;
  std::vector<Verdict> verdicts;
  for (const MeasureSource& source : dims.empty()
                                         ? accepted_sources(plugin, settings)
                                         : std::vector{source_for(plugin, dims, settings)}) {
    const auto run = [&](const char* name, std::string (MeasureChecks::*check)()) {
      verdicts.push_back(trial("dims " + format_dims(source.dims), name,
                               [&] { return (MeasureChecks{source}.*check)(); }));
      return verdicts.back().passed;
    };
    // Every other check would only repeat the complaint.
    if (!run("values", &MeasureChecks::values)) continue;
    const bool gradient_is_right = run("gradient", &MeasureChecks::gradient);
    run("global phase", &MeasureChecks::global_phase);
    run("product states", &MeasureChecks::product_states);
    run("batch", &MeasureChecks::batch);
    if (plugin.info().local_unitary_invariant)
      run("local unitaries", &MeasureChecks::local_unitaries);
    if (source.make()->smoothing().own && gradient_is_right)
      run("smoothing", &MeasureChecks::smoothing);
    run("bounds", &MeasureChecks::bounds);
    const std::vector<Verdict> on_facts = check_facts(source, verdicts.back().subject);
    verdicts.insert(verdicts.end(), on_facts.begin(), on_facts.end());
  }
  return verdicts;
}

}  // namespace qroof
