// Checks a result from its decomposition and its certificate alone, without solving anything:
//
//   const qroof::Verification report = qroof::verify_claims(claims, measure, prover);
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/roof/proof.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof {

/// What a result says, and its evidence. The shapes fit together; nothing else is taken on trust.
struct Claims {
  RealVector p{};
  Matrix psi{};        ///< k × d
  Matrix rho{};        ///< d × d, or empty if the state is given by `factors`
  Spectrum factors{};  ///< needed only by a state or a witness that is not d × d
  /// Set if each member stands for an orbit: the average of FF† over the group.
  std::function<Matrix(const Matrix& f)> average_over_group{};

  bool concave = false;
  double value = 0;
  std::string status{};
  std::optional<double> gap{};
  std::optional<double> lower_bound{};
  std::optional<double> upper_bound{};
  /// Results from before measures could be one-sided give a lower bound that rests on a search.
  /// That one is then reported in a warning, and does not fail the result.
  bool predates_one_sided = false;

  /// The estimated witness, if there is one: W itself, or the r × r matrix C of W = VCV†.
  Matrix witness{};
  Matrix witness_coefficients{};
  double witness_value = 0;

  std::optional<Proof> certified{};
  Matrix proved_witness{};  ///< its d × d operator, if that is given
  double proved_witness_value = 0;

  /// Set since release 0.3. `factors` then holds the very numbers that were solved, with what was
  /// done to the input, and the bounds allow for rounding.
  bool allows_for_rounding = false;
};

struct Verification {
  struct Check {
    std::string claim;
    double error = 0;
    double tolerance = 0;
    [[nodiscard]] bool holds() const { return error <= tolerance; }
  };

  std::string measure;
  double saved_value = 0;
  double value = 0;  ///< recomputed
  std::vector<Check> checks;
  /// The bounds on the roof as they were proved again, whatever was claimed; none if a check fails.
  std::optional<double> lower_bound{};
  std::optional<double> upper_bound{};
  std::vector<std::string> warnings{};
  std::optional<double> confident_bound{};  ///< recomputed from the saved counts
  /// The entries that the checks do not vouch for.
  std::vector<std::string> unchecked{};
  /// Of a threshold and a verdict, as their certificates prove them.
  std::optional<double> threshold_lower{};
  std::optional<double> threshold_upper{};
  std::string verdict{};

  [[nodiscard]] bool passed() const;
};

/// `prover` is the one that `claims.certified` names, and is not used without that.
Verification verify_claims(const Claims& claims, const MeasureSource& measure,
                           const ProverSource& prover = {});

}  // namespace qroof
