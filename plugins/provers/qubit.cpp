#include <qroof/prover_plugin.hpp>
#include <qroof/witness_span.hpp>

#include "cells/bloch_ball.hpp"
#include "cells/bracket.hpp"
#include "cells/wootters.hpp"

namespace qroof {
namespace {

class QubitProver : public Prover {
 public:
  static ProverInfo info() {
    return {.name = "qubit",
            .summary = "a qubit against anything, at any rank",
            .description =
                "For a measure that is concave in the Schmidt weights across a cut with a qubit\n"
                "on one side. It covers the qubit's Bloch ball with cells, on each of which the\n"
                "measure lies above a plane, and proves each plane to lie above the witness.\n"
                "Two qubits get the witness of Wootters, Phys. Rev. Lett. 80, 2245 (1998)."};
  }

  double accept(const Subject& subject) override {
    cells::qubit_cut(subject);
    // Two qubits have a closed form, whose certificate stands by itself.
    return subject.basis.rows() == 4 && !facts::wants_witness_in_span(subject)
               ? instant_priority + 1
               : 100;
  }

  Outcome prove(const Subject& subject, const Solution& solution) override {
    Parts parts(subject);
    // The closed form is the tangent at one state, while the cells prove the witness that they get.
    if (facts::wants_witness_in_span(subject)) {
      cells::BlochBall ball(parts.v, parts.chords);
      return cells::Bracket(ball, subject, solution, {}).run();
    }
    const double accuracy = cells::accuracy_of(solution, parts.chords.scale());
    cells::Wootters::Found found = parts.wootters.prove(solution, accuracy);
    const double gap = solution.value - cells::bound_of(subject, found.outcome.witness);
    const bool close = gap <= cells::nearly_there * accuracy;
    if (close || (found.is_roof && !solution.may_descend)) return std::move(found.outcome);
    cells::BlochBall ball(parts.v, parts.chords);
    return cells::Bracket(ball, subject, solution, std::move(found.outcome)).run(found.is_roof);
  }

  double check(const Subject& subject, const Matrix& witness,
               const Certificate& certificate) override {
    Parts parts(subject);
    if (!certificate.empty() && certificate[0] == static_cast<double>(cells::Method::wootters)) {
      return parts.wootters.check(witness, certificate);
    }
    cells::BlochBall ball(parts.v, parts.chords);
    return cells::check_cover(ball, subject, witness, certificate);
  }

 private:
  struct Parts {
    explicit Parts(const Subject& subject)
        : cut(cells::qubit_cut(subject)),
          v(cells::basis_by_qubit(subject, cut)),
          chords(subject, cut),
          wootters(subject, v, chords) {}

    cells::QubitCut cut;
    Matrix v;
    cells::Chords chords;
    cells::Wootters wootters;
  };
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_PROVER(qroof::QubitProver)
