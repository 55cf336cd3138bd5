// A prover bounds a roof from below by a witness: a Hermitian W with
//
//   ‖Vu‖² m(Vu/‖Vu‖) ≥ u†Wu   for every u,
//
// where the columns of V are the eigenvectors of ρ, with their rounded entries taken as exact.
// Averaged over any decomposition of ρ = V diag(λ) V†, that gives roof(ρ) ≥ Σ λⱼ Wⱼⱼ.
//
//   struct Zero : qroof::Prover {
//     static qroof::ProverInfo info() { return {.name = "zero", .summary = "m is never negative"};
//     } double accept(const qroof::Subject& subject) override {
//       if (subject.facts_named("nonnegative").empty()) throw qroof::Decline("m may be negative");
//       return 0;
//     }
//     qroof::Outcome prove(const qroof::Subject& subject, const qroof::Solution&) override {
//       return {.witness = qroof::Matrix::Zero(subject.rank(), subject.rank())};
//     }
//     double check(const qroof::Subject&, const qroof::Matrix& w, const Certificate&) override {
//       return -2 * w.norm();
//     }
//   };
//   QROOF_EXPORT_PROVER(Zero)
//
// `parallel_for` has the solve's threads. The result must not depend on their number, or on a
// clock.
#pragma once

#include <cstdint>
#include <functional>
#include <qroof/measure.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace qroof::inline sdk {

struct ProverInfo {
  std::string name{};
  std::string alias{};
  std::string summary{};
  std::string description{};
  std::vector<Parameter> parameters{};
};

/// Thrown with the reason why a prover does not apply, or why a certificate is malformed.
using Decline = std::invalid_argument;

/// The state and the measure.
struct Subject {
  Dims dims{};
  RealVector eigenvalues{};   ///< λ, decreasing; zeros stand for directions outside the range
  Matrix basis{};             ///< V, d × r, orthonormal up to rounding
  std::vector<Fact> facts{};  ///< the measure's own, and "nonnegative" if its info says so
  /// The true measure on each normalised row. Any thread may call it.
  std::function<RealVector(const Matrix& psi)> evaluate{};
  /// Reports the best bound so far, or −∞. False means: return that bound now. Any thread may call
  /// it, and one should every few milliseconds.
  std::function<bool(double bound)> progress{};

  [[nodiscard]] Index rank() const { return basis.cols(); }
  [[nodiscard]] std::vector<Fact> facts_named(std::string_view name) const {
    std::vector<Fact> found;
    for (const Fact& fact : facts) {
      if (fact.name == name) found.push_back(fact);
    }
    return found;
  }
};

/// What the solver found. It may be poor, and a proof must not rest on it.
struct Solution {
  double value = 0;
  double accuracy = 0;  ///< a bound this close to the value is as good as any
  std::uint64_t seed = 0;
  RealVector weights{};
  Matrix coordinates{};      ///< each row is a unit u, for the member Vu
  Matrix witness{};          ///< r × r, like W but unproved
  bool may_descend = false;  ///< whether violators would lead to another descent and another call
};

struct Outcome {
  Matrix witness{};  ///< W, proved, with rounding accounted for; empty if nothing was proved
  std::vector<double> certificate{};
  Matrix violators{};  ///< rows u of states that lie below the solution's witness
};

class Prover {
 public:
  using Certificate = std::vector<double>;

  virtual ~Prover() = default;

  /// Quick. Throws a Decline, or returns a priority: the provers of a higher one go first.
  virtual double accept(const Subject& subject) = 0;

  virtual Outcome prove(const Subject& subject, const Solution& solution) = 0;

  /// An s for which the certificate proves W + s, found without a search for a better one. For what
  /// `prove` returned, s is not negative. Both arguments may come from a damaged file.
  virtual double check(const Subject& subject, const Matrix& witness,
                       const Certificate& certificate) = 0;
};

}  // namespace qroof::inline sdk
