// A semidefinite program with sparse constraints: the largest c·x for which each part of Ax + b is
// a positive matrix, or is zero. Its multipliers y have c + Aᵀy = 0, and are positive on the
// matrices.
#pragma once

#include <qroof/semidefinite/packing.hpp>
#include <qroof/semidefinite/splitting.hpp>
#include <utility>
#include <vector>

namespace qroof::inline sdk::semidefinite {

struct SparseEntry {
  Index row = 0;
  Index column = 0;
  double value = 0;
};
using SparseRows = std::vector<SparseEntry>;

/// Adds factor · (entry (p, q) of `from`) to entry (i, j) of `to`. Both are packed and Hermitian,
/// so entries below the diagonal of `to` are passed over.
void add_entry(SparseRows& map, const Cone& to, Index i, Index j, const Cone& from, Index p,
               Index q, double factor);

struct Program {
  Index variables = 0;
  Index rows = 0;  ///< those that are in no cone must be zero
  std::vector<Cone> cones{};
  SparseRows a{};
  std::vector<std::pair<Index, double>> b{};
  std::vector<std::pair<Index, double>> c{};

  /// Each of these adds an n × n Hermitian matrix.
  Cone add_variable(Index n) { return {std::exchange(variables, variables + n * n), n}; }
  Cone add_equality(Index n) { return {std::exchange(rows, rows + n * n), n}; }
  Cone add_positive(Index n) { return cones.emplace_back(add_equality(n)); }

  /// A count of the operations of one step, in units of about a second on one core.
  [[nodiscard]] double effort_of_step() const;
};

class ProgramSolver {
 public:
  explicit ProgramSolver(const Program& program);
  ~ProgramSolver();
  ProgramSolver(const ProgramSolver&) = delete;
  ProgramSolver& operator=(const ProgramSolver&) = delete;

  /// False if it was stopped.
  bool advance(int steps, const std::function<bool()>& go_on);
  [[nodiscard]] RealVector multipliers() const;
  /// c·x, at an x that may not be feasible.
  [[nodiscard]] double objective() const;
  /// About how much that x can gain by being infeasible.
  [[nodiscard]] double infeasibility() const;

 private:
  struct Linear;
  bool evaluate(Splitting::Point& point, const std::function<bool()>& go_on);
  void balance();

  std::unique_ptr<Linear> linear_;
  Cones cones_;
  Splitting splitting_;
  double scale_ = 1;  ///< the dual parts of z are divided by this
  Index steps_ = 0;
  Index next_balance_ = 0;
};

}  // namespace qroof::inline sdk::semidefinite
