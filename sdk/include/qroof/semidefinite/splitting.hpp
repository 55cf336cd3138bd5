// Douglas-Rachford splitting for semidefinite programs, with Anderson's acceleration. A point z
// holds packed matrices. Each splits into a positive part, which is primal, and a negative one,
// which is dual; the program then supplies a linear step. No proof rests on this file.
#pragma once

#include <functional>
#include <memory>
#include <qroof/semidefinite/anderson.hpp>
#include <vector>

namespace qroof::inline sdk::semidefinite {

/// A packed n × n matrix within a longer vector.
struct Cone {
  Index start = 0;
  Index n = 0;
  bool hermitian = true;

  [[nodiscard]] Index size() const { return hermitian ? n * n : n * (n + 1) / 2; }
};

class Cones {
 public:
  Cones();
  ~Cones();
  Cones(const Cones&) = delete;
  Cones& operator=(const Cones&) = delete;

  void add(const Cone& cone);
  [[nodiscard]] Index count() const { return std::ssize(cones_); }
  /// Writes the positive part of each matrix of z into `primal`. False if it was stopped.
  bool project(const RealVector& z, RealVector& primal, const std::function<bool()>& go_on);
  /// Of a packed matrix with the shape of this cone, without a proof. Different cones may run at
  /// once.
  double least_eigenvalue(Index cone, const RealVector& packed);

 private:
  struct Workspaces;
  std::vector<Cone> cones_;
  std::unique_ptr<Workspaces> workspaces_;
};

class Splitting {
 public:
  struct Point {
    RealVector z;
    RealVector primal;    ///< the primal parts of z
    RealVector move;      ///< the plain step from z
    RealVector unknowns;  ///< of the linear step
    double length = 0;    ///< of the move
  };
  /// Fills in a point from its z. False if it was stopped.
  using Evaluate = std::function<bool(Point&)>;

  /// One step. After a change, it only evaluates `now` again. False if it was stopped.
  bool advance(const Evaluate& evaluate);

  Point now;
  bool changed = true;  ///< set it after changing z or the program

 private:
  Anderson anderson_;
  Point next_;
};

}  // namespace qroof::inline sdk::semidefinite
