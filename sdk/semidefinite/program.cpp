#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <qroof/semidefinite/program.hpp>

namespace qroof::inline sdk::semidefinite {

void add_entry(SparseRows& map, const Cone& to, Index i, Index j, const Cone& from, Index p,
               Index q, double factor) {
  if (i > j) return;
  const double packing = (i == j) == (p == q) ? 1 : i == j ? root_half : root_two;
  map.push_back({to.start + pair_index(i, j), from.start + pair_index(p, q), packing * factor});
  if (i == j || p == q) return;
  map.push_back({to.start + imaginary_index(to.n, i, j), from.start + imaginary_index(from.n, p, q),
                 p < q ? factor : -factor});
}

double Program::effort_of_step() const {
  double effort = 0;
  for (const Cone& cone : cones) {
    const auto n = static_cast<double>(cone.n);
    effort += 6e-10 * n * n * n + 7e-8 * n * n + 2e-6;
  }
  return effort;
}

/// The rows that must be zero count so much more, which makes the linear step all but meet them.
struct ProgramSolver::Linear {
  static constexpr double equality_weight = 100;
  using Sparse = Eigen::SparseMatrix<double>;

  explicit Linear(const Program& program)
      : weights(RealVector::Constant(program.rows, equality_weight)),
        a(program.rows, program.variables),
        b(RealVector::Zero(program.rows)),
        c(RealVector::Zero(program.variables)) {
    for (const Cone& cone : program.cones) weights.segment(cone.start, cone.size()).setOnes();
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(program.a.size());
    for (const SparseEntry& e : program.a)
      entries.emplace_back(static_cast<int>(e.row), static_cast<int>(e.column),
                           weights(e.row) * e.value);
    a.setFromTriplets(entries.begin(), entries.end());
    for (const auto& [row, value] : program.b) b(row) += weights(row) * value;
    for (const auto& [column, value] : program.c) c(column) += value;
    normal.compute(Sparse(a.transpose()) * a);
  }

  RealVector weights;
  Sparse a;
  RealVector b;
  RealVector c;
  Eigen::SimplicialLDLT<Sparse> normal;
};

ProgramSolver::ProgramSolver(const Program& program) : linear_(std::make_unique<Linear>(program)) {
  for (const Cone& cone : program.cones) cones_.add(cone);
  splitting_.now.z = RealVector::Zero(program.rows);
}

ProgramSolver::~ProgramSolver() = default;

bool ProgramSolver::evaluate(Splitting::Point& point, const std::function<bool()>& go_on) {
  point.primal.setZero(point.z.size());
  if (!cones_.project(point.z, point.primal, go_on)) return false;
  point.move = 2 * point.primal - point.z - linear_->b;
  RealVector pull = linear_->c / scale_;
  pull.noalias() += linear_->a.transpose() * point.move;
  point.unknowns = linear_->normal.solve(pull);
  point.move = linear_->b - point.primal;
  point.move.noalias() += linear_->a * point.unknowns;
  point.length = point.move.norm();
  return true;
}

bool ProgramSolver::advance(int steps, const std::function<bool()>& go_on) {
  // Ever more rarely, since it discards the acceleration's memory.
  if (steps_ > 0 && steps_ >= next_balance_) {
    balance();
    next_balance_ = steps_ * 3 / 2;
  }
  for (int step = 0; step < steps; ++step, ++steps_) {
    if (!splitting_.advance([&](Splitting::Point& point) { return evaluate(point, go_on); }))
      return false;
  }
  return true;
}

void ProgramSolver::balance() {
  // The size of the primal parts over that of the dual ones. Trials on bound entangled states and W
  // states favour this.
  constexpr double primal_share = 1.2;
  constexpr double largest_change = 5;
  constexpr double least_change = 1.3;
  Splitting::Point& now = splitting_.now;
  const double wanted = primal_share * (now.primal - now.z).norm() / now.primal.norm();
  if (!std::isnormal(wanted) || (wanted < least_change && wanted > 1 / least_change)) return;
  const double factor = std::clamp(wanted, 1 / largest_change, largest_change);
  now.z = now.primal + (now.z - now.primal) / factor;
  scale_ *= factor;
  splitting_.changed = true;
}

RealVector ProgramSolver::multipliers() const {
  return scale_ * (splitting_.now.primal - splitting_.now.z).cwiseProduct(linear_->weights);
}

double ProgramSolver::objective() const { return linear_->c.dot(splitting_.now.unknowns); }

double ProgramSolver::infeasibility() const {
  return scale_ * (splitting_.now.primal - splitting_.now.z).norm() * splitting_.now.length;
}

}  // namespace qroof::inline sdk::semidefinite
