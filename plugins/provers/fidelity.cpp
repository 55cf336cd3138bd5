// Let ⟨φ|Z|φ⟩ ≤ 1 on all free φ, and let [[1 − W, V†], [V, Z]] be positive. By Cauchy-Schwarz,
// |⟨φ|Vu⟩|² ≤ u†(1 − W)u, so W is a witness of the distance to the free states. The best Z is the
// multiplier of a program for the largest fidelity of ρ with their relaxed mixtures.
#include <cmath>
#include <qroof/prover_plugin.hpp>
#include <qroof/rounding.hpp>
#include <qroof/semidefinite/free_relaxation.hpp>

namespace qroof {
namespace {

using namespace semidefinite;

constexpr double certificate_version = 1;
/// A certificate holds its version, the level, what the witness was lowered by, the packed Z, and
/// the multipliers of the relaxation.
constexpr Index numbers_before_z = 3;
/// In units of about a second on one core: for one step, for the first level, and for all others.
constexpr double most_effort_of_step = 0.03;
constexpr double first_effort = 15;
constexpr double further_effort = 1.5;
constexpr int steps_between_bounds = 25;

struct Ceiling {
  Index level = 0;
  Matrix z{};
  RealVector multipliers{};
};

FreeStates free_states_of(const Subject& subject) {
  const std::optional<FreeStates> free = facts::read_free_states(subject.facts, subject.dims);
  if (!free || subject.facts_named(facts::above_distance_to_free_states().name).empty())
    throw Decline("the measure is not declared to be a distance to its free states");
  return *free;
}

Matrix block_matrix(const Subject& subject, const Matrix& witness, const Matrix& z) {
  const Index r = subject.rank();
  Matrix both(r + z.rows(), r + z.rows());
  both.topLeftCorner(r, r) = Matrix::Identity(r, r) - witness;
  both.bottomLeftCorner(z.rows(), r) = subject.basis;
  both.topRightCorner(r, z.rows()) = subject.basis.adjoint();
  both.bottomRightCorner(z.rows(), z.rows()) = z;
  return both;
}

/// With the block matrix above −ε and a ceiling c of Z, |⟨φ|Vu⟩|² ≤ (c + ε)(u†(1 − W)u + ε).
double slack_of(const Subject& subject, const FreeRelaxation& relaxation, const Matrix& witness,
                const Ceiling& ceiling) {
  const Matrix both = block_matrix(subject, witness, ceiling.z);
  const double lack = std::max(0.0, -rounding::least_eigenvalue_from_below(both)) +
                      rounding::sum_error(0, both.norm());
  const double excess =
      std::max(0.0, relaxation.ceiling(ceiling.z, ceiling.multipliers) + lack - 1);
  const Index r = subject.rank();
  Matrix gram = Matrix::Identity(r, r);
  multiply(subject.basis, subject.basis, gram, Product::adjoint_a | Product::add, -1);
  const double lost = lack + excess * (1 + witness.norm() + lack) + gram.norm() +
                      rounding::sum_error(subject.basis.rows(), static_cast<double>(r));
  return std::isfinite(lost) ? -lost * (1 + rounding::sum_error(both.size(), 1)) : -HUGE_VAL;
}

class Fidelity : public Prover {
 public:
  static ProverInfo info() {
    return {
        .name = "fidelity",
        .summary = "a semidefinite bound for the geometric measures, through the fidelity",
        .description =
            "The roof of the distance to the free states is 1 − the largest fidelity of ρ with\n"
            "their mixtures, which are relaxed to states with positive partial transposes and\n"
            "symmetric extensions. Any rank, to a dimension of about 64.\n"
            "Streltsov, Kampermann and Bruß, New J. Phys. 12, 123004 (2010)."};
  }

  double accept(const Subject& subject) override {
    const FreeStates free = free_states_of(subject);
    if (!FreeRelaxation::has_level(free, 0) ||
        FreeRelaxation(free, 0).program().effort_of_step() > most_effort_of_step) {
      throw Decline("the dimension or the number of partitions is too large");
    }
    // Above two-copies, which is slower and proves less of these measures.
    return 20;
  }

  Outcome prove(const Subject& subject, const Solution& solution) override {
    const FreeStates free = free_states_of(subject);
    bound_ = 0;
    best_ = {};
    double effort = first_effort;
    for (Index level = 0; FreeRelaxation::has_level(free, static_cast<double>(level)); ++level) {
      if (!ascend(subject, solution, FreeRelaxation(free, level), level, effort)) break;
      if (level == 0) effort = further_effort;
    }
    if (best_.z.size() == 0) return {};
    const double slack = slack_of(subject, FreeRelaxation(free, best_.level), witness_, best_);
    if (slack == -HUGE_VAL) return {};
    // Twice the slack leaves room for another machine's check.
    Outcome outcome{
        .witness = rounding::shifted_down(witness_, 2 * slack),
        .certificate = {certificate_version, static_cast<double>(best_.level), 2 * slack}};
    for (const RealVector& part : {pack(best_.z), best_.multipliers})
      outcome.certificate.insert(outcome.certificate.end(), part.begin(), part.end());
    return outcome;
  }

  double check(const Subject& subject, const Matrix& witness, const Certificate& numbers) override {
    const FreeStates free = free_states_of(subject);
    const Index d = subject.basis.rows();
    if (std::ssize(numbers) < numbers_before_z || numbers[0] != certificate_version)
      throw Decline("the certificate has an unknown version");
    if (!FreeRelaxation::has_level(free, numbers[1]))
      throw Decline("the certificate is of a level that does not exist");
    const auto level = static_cast<Index>(numbers[1]);
    const FreeRelaxation relaxation(free, level);
    const Index rows = relaxation.program().rows;
    if (std::ssize(numbers) != numbers_before_z + d * d + rows)
      throw Decline("the certificate has a wrong length");
    const ConstRealVectorView rest(numbers.data() + numbers_before_z, d * d + rows);
    // The block matrix was positive before the witness was lowered by this.
    const double lowered = numbers[2];
    const Matrix raised = rounding::shifted_down(witness, -lowered);
    const double error = rounding::sum_error(0, raised.norm() + std::abs(lowered));
    return slack_of(subject, relaxation, raised,
                    {level, unpack(rest.head(d * d), d), rest.tail(rows)}) -
           lowered - error;
  }

 private:
  /// The largest Re tr √λ X V with [[1, X], [X†, σ]] positive is the root of the fidelity.
  static Program program_for(const Subject& subject, const FreeRelaxation& relaxation) {
    const Index d = subject.basis.rows();
    const Index r = (subject.eigenvalues.array() > 0).count();
    Program program = relaxation.program();
    const Cone trace = program.add_equality(1);
    const Cone both = program.add_positive(r + d);
    const std::size_t first = program.a.size();
    relaxation.add_mixture(program, both);
    for (std::size_t e = first, end = program.a.size(); e < end; ++e) {
      const SparseEntry entry = program.a[e];
      for (Index j = r; j < r + d; ++j) {
        if (entry.row == both.start + pair_index(j, j))
          program.a.push_back({trace.start, entry.column, entry.value});
      }
    }
    program.b.emplace_back(trace.start, -1);
    for (Index a = 0; a < r; ++a) {
      program.b.emplace_back(both.start + pair_index(a, a), 1);
      for (Index j = 0; j < d; ++j) {
        const Complex gain = root_half * std::sqrt(subject.eigenvalues(a)) * subject.basis(j, a);
        for (const bool real : {true, false}) {
          const Index x = program.add_variable(1).start;
          const Index place = real ? pair_index(a, r + j) : imaginary_index(r + d, a, r + j);
          program.a.push_back({both.start + place, x, 1});
          program.c.emplace_back(x, real ? gain.real() : -gain.imag());
        }
      }
    }
    return program;
  }

  /// False if no further level should be tried.
  bool ascend(const Subject& subject, const Solution& solution, const FreeRelaxation& relaxation,
              Index level, double& effort) {
    const Program program = program_for(subject, relaxation);
    const Cone both = program.cones.back();
    const Index d = subject.basis.rows();
    ProgramSolver solver(program);
    while (solution.value - bound_ > solution.accuracy) {
      effort -= steps_between_bounds * program.effort_of_step();
      if (effort < 0 ||
          !solver.advance(steps_between_bounds, [&] { return subject.progress(bound_); }))
        return false;
      const RealVector multipliers = solver.multipliers();
      const Matrix dual = unpack(multipliers.tail(both.size()), both.n);
      offer(subject, relaxation,
            {level, dual.bottomRightCorner(d, d), multipliers.head(relaxation.program().rows)});
      // A level is left when it can close no more than a small share of the interval.
      constexpr double negligible_share = 0.05;
      const double reach =
          1 - std::pow(std::max(0.0, solver.objective() - solver.infeasibility()), 2);
      if (reach - bound_ < negligible_share * (solution.value - bound_)) return true;
    }
    return false;
  }

  /// W = 1 − V†Z⁻¹V, for Z at a ceiling just below 1. Z is nearly singular where ρ is, so a
  /// multiple of 1 is added to it first.
  void offer(const Subject& subject, const FreeRelaxation& relaxation, const Ceiling& found) {
    constexpr double room_below_one = 1e-9;
    const Index d = found.z.rows();
    const Index r = subject.rank();
    const double top = relaxation.ceiling(found.z, found.multipliers);
    if (!(top > 0) || !std::isfinite(top)) return;
    for (const double added : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) {
      const double scale = (1 - room_below_one) / (top * (1 + added));
      const Matrix z = unpack(pack(scale * (found.z + top * added * Matrix::Identity(d, d))), d);
      Matrix root = z;
      if (host().inverse_cholesky(d, as_doubles(root.data())) != 0) return;
      Matrix half;
      Matrix w = Matrix::Identity(r, r);
      multiply(root, subject.basis, half, Product::adjoint_a);
      multiply(half, half, w, Product::adjoint_a | Product::add, -1);
      const double bound = w.diagonal().real().dot(subject.eigenvalues);
      if (!(bound > bound_)) continue;
      bound_ = bound;
      witness_ = rounding::hermitian_part(w);
      best_ = {found.level, z, scale * found.multipliers};
    }
  }

  double bound_ = 0;
  Matrix witness_;
  Ceiling best_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_PROVER(qroof::Fidelity)
