// A pure-state measure with a hand-written gradient:
//
//   struct Population : qroof::StateMeasure {
//     static qroof::MeasureInfo info() { return {.name = "population", .summary = "|ψ₀|⁴"}; }
//     double evaluate_state(const qroof::Vector& psi, qroof::Vector* gradient) override {
//       const double p = std::norm(psi(0));
//       if (gradient) (*gradient)(0) = 4 * p * psi(0);
//       return p * p;
//     }
//   };
//   QROOF_EXPORT_MEASURE(Population)
//
// A class that needs the dims or its parameters takes a `const qroof::Setup&` in its constructor.
// Each thread has its own instance.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <qroof/parameters.hpp>
#include <qroof/types.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace qroof::inline sdk {

/// How to split a state into subsystems when the user gives no dims.
enum class Systems : std::uint32_t {
  two_equal = QROOF_SYSTEMS_TWO_EQUAL,
  qubits = QROOF_SYSTEMS_QUBITS,
  single = QROOF_SYSTEMS_SINGLE,
};

struct MeasureInfo {
  std::string name{};
  std::string alias{};
  std::string summary{};
  std::string description{};  ///< the formula and its source, for `qroof describe`
  std::vector<Parameter> parameters{};
  Systems systems = Systems::two_equal;
  bool nonnegative = false;  ///< lets a solve stop as soon as it reaches zero
  bool local_unitary_invariant = false;
};

/// How the solver rounds off a measure's kinks on its way to the true measure.
struct Smoothing {
  double power = 0;
  bool own = false;

  /// m has a kink where it is zero, and m^power is smooth there.
  static Smoothing at_zero(double power) { return {.power = power}; }
  /// The measure honours `set_smoothing_width`, and smoothing never raises it.
  static Smoothing by_measure() { return {.own = true}; }
};

/// Proved bounds on the average over any decomposition: on the convex and the concave roof.
struct Bounds {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

/// Something true of a measure, for the solver and the provers. <qroof/facts.hpp> makes them.
struct Fact {
  std::string name{};
  std::vector<double> numbers{};
  std::function<double(double)> function{};  ///< may be called from several threads at once
};

class Measure {
 public:
  virtual ~Measure() = default;

  /// Each row of `psi` is a normalised state. Unless null, `gradients` gets ∂/∂Re + i ∂/∂Im in the
  /// same layout. The solver drops the part along ψ, so the formula need only hold at norm 1.
  virtual void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) = 0;

  [[nodiscard]] virtual Smoothing smoothing() const { return {}; }

  /// For `Smoothing::by_measure`: holds for later evaluations. 0 means the true measure.
  virtual void set_smoothing_width(double /*width*/) {}

  /// The state is ρ = Σ |row⟩⟨row| over the rows √λⱼ χⱼ of `factor`.
  virtual Bounds bounds(ConstMatrixView /*factor*/) { return {}; }

  /// What holds for these dims and parameters. The functions may refer to this object.
  [[nodiscard]] virtual std::vector<Fact> declared_facts() const { return {}; }
};

/// A measure written for one state at a time.
class StateMeasure : public Measure {
 public:
  /// `gradient` is null, or arrives as zeros of the size of `psi`.
  virtual double evaluate_state(const Vector& psi, Vector* gradient) = 0;

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) final {
    for (Index i = 0; i < psi.rows(); ++i) {
      state_ = psi.row(i).transpose();
      gradient_.setZero(psi.cols());
      values(i) = evaluate_state(state_, gradients != nullptr ? &gradient_ : nullptr);
      if (gradient_.size() != psi.cols()) throw std::length_error("the gradient has a wrong size");
      if (gradients != nullptr) gradients->row(i) = gradient_.transpose();
    }
  }

 private:
  Vector state_;
  Vector gradient_;
};

}  // namespace qroof::inline sdk
