#include <atomic>
#include <qroof/semidefinite/splitting.hpp>
#include <qroof/semidefinite/tasks.hpp>
#include <utility>

#include "positive_part.hpp"

namespace qroof::inline sdk::semidefinite {

struct Cones::Workspaces : std::vector<PositivePart> {};

Cones::Cones() : workspaces_(std::make_unique<Workspaces>()) {}
Cones::~Cones() = default;

void Cones::add(const Cone& cone) {
  cones_.push_back(cone);
  workspaces_->emplace_back(cone.n, cone.hermitian);
}

bool Cones::project(const RealVector& z, RealVector& primal, const std::function<bool()>& go_on) {
  Workspaces& parts = *workspaces_;
  const auto of = [&](auto& x, Index i) { return x.segment(cones_[i].start, cones_[i].size()); };
  std::atomic<bool> stopped = false;
  in_parallel(count(), [&](Index i) {
    if (stopped || !go_on()) {
      stopped = true;
    } else {
      parts[i].reduce(of(z, i));
    }
  });
  if (stopped) return false;
  std::vector<std::pair<Index, Index>> strips;
  for (Index i = 0; i < count(); ++i) {
    for (Index strip = 0; strip < parts[i].strips(); ++strip) strips.emplace_back(i, strip);
  }
  in_parallel(std::ssize(strips),
              [&](Index i) { parts[strips[i].first].expand(strips[i].second); });
  in_parallel(count(), [&](Index i) { parts[i].assemble(of(z, i), of(primal, i)); });
  return true;
}

double Cones::least_eigenvalue(Index cone, const RealVector& packed) {
  (*workspaces_)[cone].reduce(packed);
  return (*workspaces_)[cone].least_eigenvalue();
}

bool Splitting::advance(const Evaluate& evaluate) {
  if (changed) {
    // Twice as many steps gain no more than they cost.
    constexpr Index steps_remembered = 10;
    anderson_.restart(now.z.size(), steps_remembered);
    changed = !evaluate(now);
    return !changed;
  }
  anderson_.propose(now.z, now.move, next_.z);
  if (!evaluate(next_)) return false;
  // A plain step never lengthens the move, so a mixture that doubles it has gone astray.
  if (!anderson_.empty() && !(next_.length < 2 * now.length)) {
    anderson_.forget();
    return true;
  }
  anderson_.record(now.z, now.move, next_.z, next_.move);
  std::swap(now, next_);
  return true;
}

}  // namespace qroof::inline sdk::semidefinite
