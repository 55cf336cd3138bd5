#include "engine/io/results/count_evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <qroof/rounding.hpp>
#include <string>
#include <utility>
#include <vector>

#include "engine/analysis/counts/goodness.hpp"
#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/analysis/partial/counts_in_span.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/roof/bound_witness.hpp"
#include "engine/io/results/partial_record.hpp"

namespace qroof {
namespace {

void add_counts(NpzWriter& archive, const PackedCounts& data) {
  archive.add_real_vector("counts", data.counts);
  archive.add_integers("count_settings", data.settings);
  if (data.one_rate) archive.add_integer("count_one_rate", 1);
  if (data.partial) archive.add_integer("count_partial", 1);
  archive.add_matrix("count_kets", data.kets);
  archive.add_integers("count_ket_outcomes", data.ket_outcomes);
  if (data.background.size() > 0) archive.add_real_vector("count_accidentals", data.background);
  if (data.readout.size() > 0) archive.add_real_matrix("count_readout", data.readout.real());
  if (!data.letters.empty()) archive.add_text("count_letters", data.letters);
}

void add_bound(NpzWriter& archive, const CountStatistics& statistics, double value) {
  const ConfidentBound& bound = statistics.bound;
  archive.add_real("confident_bound", value);
  archive.add_real("confidence", statistics.confidence);
  archive.add_real("calibration_error", statistics.calibration_error);
  archive.add_real("tolerated_error", bound.tolerated_error.value_or(0));
  archive.add_matrix("confident_witness", bound.witness);
  archive.add_integer("seed", static_cast<std::int64_t>(bound.seed));
  archive.add_real_vector("choosing_counts", bound.choosing_counts);
  if (bound.prover.empty()) return;
  archive.add_text("confident_prover", bound.prover);
  archive.add_real_vector("bet_witness_scores", bound.bet.witness_scores);
  archive.add_real_vector("bet_identity_scores", bound.bet.identity_scores);
  archive.add_real("bet_stake", bound.bet.stake);
  if (bound.tangent_state.size() > 0) {
    return archive.add_matrix("confident_tangent_state", bound.tangent_state);
  }
  add_minorant(archive, "confident_", partial::minorant_of(bound));
}

class CountChecker {
 public:
  CountChecker(const NpzReader& archive, const MeasureSource& measure, Verification& report)
      : archive_(archive), measure_(measure), report_(report), d_(total_dimension(measure.dims)) {}

  std::optional<double> run(const Registry& registry) {
    Counts data;
    std::optional<counts::Design> design;
    const auto build = [&] {
      data = saved_counts();
      design.emplace(data);
      return 0.0;
    };
    if (!holds("the counts and their measurements make a tomography", build) || !design) {
      return std::nullopt;
    }
    check("the counts add up to shots", std::abs(design->counts().sum() - archive_.real("shots")));
    check_fit(data, *design);
    if (!archive_.contains("confident_bound")) return std::nullopt;
    const double bound = check_bound(*design, registry);
    return passed_ ? std::optional(bound) : std::nullopt;
  }

 private:
  /// Of numbers that are computed again by the same steps, perhaps on another processor.
  static constexpr double rounding = 1e-9;
  /// Some tangents come from a search, which may end elsewhere. The bound is lowered by as much.
  static constexpr double searched_again = 1e-5;
  /// Of a state that is diagonalised again.
  static constexpr double state_rounding = 1e-12;

  bool check(std::string claim, double error, double tolerance = 0) {
    report_.checks.push_back({std::move(claim), error, tolerance});
    passed_ = passed_ && report_.checks.back().holds();
    return report_.checks.back().holds();
  }

  /// A refusal of the evidence fails the check, and gives its reason.
  template <class Error>
  bool holds(const std::string& claim, const Error& error, double tolerance = 0) {
    try {
      return check(claim, error(), tolerance);
    } catch (const InputError& reason) {
      return check(fmt::format("{} ({})", claim, reason.what()), HUGE_VAL);
    } catch (const Decline& reason) {
      return check(fmt::format("{} ({})", claim, reason.what()), HUGE_VAL);
    }
  }

  static void require(bool fits, const char* name) {
    if (!fits) throw InputError(fmt::format("the entry '{}' is malformed", name));
  }

  [[nodiscard]] RealVector vector(const char* name, Index size) const {
    RealVector found = archive_.real_vector(name);
    require(found.size() == size, name);
    return found;
  }

  [[nodiscard]] Matrix square(const char* name) const {
    Matrix found = archive_.matrix(name);
    require(found.rows() == d_ && found.cols() == d_, name);
    return found;
  }

  [[nodiscard]] bool is_partial() const {
    const bool partial = archive_.contains("count_partial");
    require(!partial || archive_.integer("count_partial") == 1, "count_partial");
    return partial;
  }

  [[nodiscard]] Counts saved_counts() const {
    const bool one_rate = archive_.contains("count_one_rate");
    require(!one_rate || archive_.integer("count_one_rate") == 1, "count_one_rate");
    PackedCounts data{.counts = archive_.real_vector("counts"),
                      .settings = archive_.integers("count_settings"),
                      .one_rate = one_rate,
                      .kets = archive_.matrix("count_kets"),
                      .ket_outcomes = archive_.integers("count_ket_outcomes"),
                      .partial = is_partial()};
    require(counts::are_whole(data.counts), "counts");
    if (archive_.contains("count_accidentals")) {
      data.background = archive_.real_vector("count_accidentals");
    }
    if (archive_.contains("count_readout")) {
      data.readout = square("count_readout");
      if (archive_.contains("count_letters")) data.letters = archive_.text("count_letters");
    }
    return unpack_counts(data, measure_.dims);
  }

  /// The most likely state has no higher deviance than this one, so a good fit is shown to be good.
  void check_fit(const Counts& data, const counts::Design& design) {
    const Matrix state = square("fitted_state");
    Spectrum fit;
    const auto distance = [&] {
      fit = density_eig(state, {.cutoff = state_rounding});
      return (fit.density_matrix() - state).norm();
    };
    if (!holds("fitted_state is a state", distance, state_rounding)) return;
    const counts::Goodness goodness = counts::goodness_of_fit(data, design, fit);
    // Each count magnifies the rounding of its probability.
    const double tolerance = rounding * (1 + goodness.deviance) + 1e-13 * design.counts().sum();
    check("it has the saved deviance", std::abs(goodness.deviance - archive_.real("deviance")),
          tolerance);
    check("the model gives expected_deviance",
          std::abs(goodness.expected_deviance - archive_.real("expected_deviance")), tolerance);
    if (archive_.contains("misfit_error")) {
      check("its residuals give misfit_error",
            std::abs(goodness.misfit_error.value_or(HUGE_VAL) - archive_.real("misfit_error")),
            rounding);
    }
    if (!goodness.misfit_error) return;
    report_.warnings.push_back(fmt::format(
        "the counts fit their model poorly, as after a calibration error of {:.2g} or more; a "
        "confident bound that allows for less should not be quoted",
        *goodness.misfit_error));
  }

  /// How far `witness` may lie above the measure, on any ket.
  [[nodiscard]] double witness_excess(const Matrix& witness, const Registry& registry) const {
    if (!archive_.contains("confident_prover")) {
      return measure_.nonnegative ? witness.norm() : HUGE_VAL;
    }
    const std::string name = archive_.text("confident_prover");
    if (is_partial()) {
      const partial::Minorant minorant = saved_minorant(archive_, "confident_", name);
      const double excess = minorant_excess(minorant, measure_, registry);
      const Matrix room = minorant.dense() - witness;
      require(witness == witness.adjoint(), "confident_witness");
      return excess + std::max(0.0, sdk::rounding::sum_error(2, room.norm()) -
                                        sdk::rounding::least_eigenvalue_from_below(room));
    }
    if (name == cheap_bound_prover) {
      const Matrix state = square("confident_tangent_state");
      const Spectrum spectrum = density_eig(state);
      require((spectrum.density_matrix() - state).norm() <= state_rounding,
              "confident_tangent_state");
      const std::optional<Matrix> tangent = bound_witness(measure_, spectrum);
      return tangent ? (*tangent - witness).norm() : HUGE_VAL;
    }
    const RealVector certificate = archive_.real_vector("confident_certificate");
    const Proof proof{name,
                      vector("confident_proof_eigenvalues", d_),
                      square("confident_proof_basis"),
                      square("confident_proof_coefficients"),
                      {certificate.begin(), certificate.end()}};
    // The checked bound is that of W less a multiple of 1, which it shows only at a trace of 1.
    require(std::abs(proof.eigenvalues.sum() - 1) <= state_rounding, "confident_proof_eigenvalues");
    const double proved = checked_bound(proof, measure_, registry.prover(name).prover());
    return std::max(0.0, proof.bound() - proved) + (whole_space_witness(proof) - witness).norm();
  }

  void check_pauli_witness(const Matrix& witness) {
    const std::string text = archive_.text("pauli_witness");
    const auto distance = [&] {
      const nlohmann::json saved = nlohmann::json::parse(text, nullptr, false);
      require(saved.is_object() && all_qubits(measure_.dims), "pauli_witness");
      std::map<std::string, double> differences;
      for (const PauliTerm& term : pauli_terms(witness))
        differences[term.letters] = term.coefficient;
      for (const auto& term : saved.items()) {
        require(term.value().is_number(), "pauli_witness");
        differences[term.key()] -= term.value().get<double>();
      }
      double sum = 0;
      for (const auto& difference : differences) sum += std::abs(difference.second);
      return sum;
    };
    holds("pauli_witness is confident_witness", distance, state_rounding * witness.norm());
  }

  double check_bound(const counts::Design& design, const Registry& registry) {
    const Index n = design.counts().size();
    const auto seed = static_cast<std::uint64_t>(archive_.integer("seed"));
    const RealVector choosing = counts::choosing_counts(design, seed);
    check("the seed and the counts give choosing_counts",
          (vector("choosing_counts", n) - choosing).cwiseAbs().sum());

    const Matrix witness = square("confident_witness");
    double excess = HUGE_VAL;
    holds(
        "confident_witness lies below the measure for every state",
        [&] { return excess = witness_excess(witness, registry); },
        (archive_.contains("confident_tangent_state") ? searched_again : rounding) *
            std::min(1.0, witness.norm()));
    if (archive_.contains("pauli_witness")) check_pauli_witness(witness);
    if (!passed_) return 0;

    const double claimed = archive_.real("confident_bound");
    const double tolerated = archive_.real("tolerated_error");
    // Such a claim needs no bet.
    if (measure_.nonnegative && claimed == 0 && tolerated == 0) return 0;
    const CountsOptions options{.confidence = archive_.real("confidence"),
                                .calibration_error = archive_.real("calibration_error")};
    double bound = 0;
    counts::Bet::Outcome outcome{};
    const auto distance = [&] {
      check_options(options);
      const RealVector testing = design.counts() - choosing;
      const double floor = counts::known_floor(measure_, witness);
      const counts::BetTerms terms{vector("bet_witness_scores", n),
                                   vector("bet_identity_scores", n), archive_.real("bet_stake")};
      outcome = counts::Bet(design, design.group_totals(testing), terms, witness,
                            {floor, options.confidence, options.calibration_error})
                    .settle(testing);
      bound = outcome.bound;
      if (const double value = archive_.real("value"); bound > value) {
        report_.warnings.push_back(fmt::format(
            "the bet gives {:.4g}, which contradicts the value of the fit, and is lowered to it",
            bound));
        bound = value;
      }
      // No rounding turns a bound of zero into a positive one.
      return bound == 0 && claimed != 0 ? HUGE_VAL : std::abs(claimed - bound);
    };
    if (!holds("the other counts win the bet for confident_bound", distance, rounding)) return 0;
    check("the bet gives tolerated_error", std::abs(outcome.tolerated_error - tolerated), rounding);
    return measure_.nonnegative ? std::max(bound - excess, 0.0) : bound - excess;
  }

  const NpzReader& archive_;
  const MeasureSource& measure_;
  Verification& report_;
  Index d_;
  bool passed_ = true;
};

}  // namespace

void add_count_evidence(NpzWriter& archive, const CountStatistics& statistics) {
  if (statistics.fitted_state.size() == 0) return add_register_evidence(archive, statistics);
  archive.add_matrix("fitted_state", statistics.fitted_state);
  if (statistics.data.counts.size() == 0) return;
  add_counts(archive, statistics.data);
  archive.add_real("shots", statistics.shots);
  archive.add_real("deviance", statistics.deviance.value_or(0));
  archive.add_real("expected_deviance", statistics.expected_deviance.value_or(0));
  if (statistics.misfit_error) archive.add_real("misfit_error", *statistics.misfit_error);
  if (statistics.bound.value) add_bound(archive, statistics, *statistics.bound.value);
}

std::optional<double> check_count_evidence(const NpzReader& archive, const MeasureSource& measure,
                                           const Registry& registry, Verification& report) {
  if (!archive.contains("counts")) return std::nullopt;
  if (has_register_evidence(archive)) return check_register_evidence(archive, measure, report);
  return CountChecker(archive, measure, report).run(registry);
}

}  // namespace qroof
