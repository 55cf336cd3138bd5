#include "engine/analysis/threshold/newton_step.hpp"

#include <qroof/host.hpp>

#include "engine/analysis/threshold/free_mixture.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"

namespace qroof::threshold {
namespace {

constexpr Index place_of_pair(Index low, Index high) { return high * (high + 1) / 2 + low; }

/// R⁻¹, with R†R the Hessian in (δ, δ̄) plus twice a shift that makes it positive.
Matrix inverse_root_of(const FreeKets::Expansion& e, double shift) {
  const Index t = e.slope.size();
  Matrix root(2 * t, 2 * t);
  const auto factorises = [&](double added) {
    for (Index j = 0; j < t; ++j) {
      for (Index i = 0; i < t; ++i) {
        root(i, j) = e.hermitian(i, j) + (i == j ? added : 0);
        root(t + i, t + j) = std::conj(root(i, j));
        root(t + i, j) = e.symmetric(i, j);
        root(i, t + j) = std::conj(e.symmetric(i, j));
      }
    }
    return host().inverse_cholesky(2 * t, as_doubles(root.data())) == 0;
  };
  for (shift /= 2; !factorises(shift) || !factorises(2 * shift); shift *= 3) {
    if (!std::isfinite(shift)) throw ComputeError("the search for a free mixture has overflowed");
  }
  return root;
}

}  // namespace

NewtonStep::NewtonStep(const FreeKets& kets, const std::vector<FreeKet>& members, const Matrix& w)
    : kets_(w.rows(), std::ssize(members)),
      expansions_(members.size()),
      responses_(members.size()) {
  share_out(kets_.cols(), [&](Index i) {
    kets_.col(i) = members[i].ket;
    expansions_[i] = kets.expand(members[i], w);
  });
  multiply(w, kets_, forces_);
}

double NewtonStep::slope() const {
  double square = 0;
  for (const FreeKets::Expansion& e : expansions_) square += e.slope.squaredNorm();
  return std::sqrt(square);
}

bool NewtonStep::factorise(double penalty, double damping) {
  share_out(kets_.cols(), [&](Index i) {
    const FreeKets::Expansion& e = expansions_[i];
    const Matrix root = inverse_root_of(e, damping);
    const Index t = e.slope.size();
    Matrix upper;
    Matrix lower;
    multiply(e.directions, root.topRows(t), upper);
    multiply(Matrix(e.directions.conjugate()), root.bottomRows(t), lower);
    multiply(upper, upper, responses_[i].hermitian, Product::adjoint_b);
    multiply(upper, lower, responses_[i].symmetric, Product::adjoint_b);
  });
  build_system(penalty);
  return host().inverse_cholesky(inverse_root_.rows(), as_doubles(inverse_root_.data())) == 0;
}

// A change u of W moves σ by −T − T†, with T = Σ (A u x + B ū x̄) x†. The sums over the members are
// two products of matrices.
void NewtonStep::build_system(double penalty) {
  const Index d = kets_.rows();
  const Index pairs = place_of_pair(0, d);
  const Index count = kets_.cols();
  Matrix hermitian(pairs, count);
  Matrix symmetric(pairs, count);
  Matrix projectors(d * d, count);
  Matrix squares(pairs, count);
  for (Index i = 0; i < count; ++i) {
    const Complex* x = &kets_(0, i);
    for (Index c = 0; c < d; ++c) {
      for (Index a = 0; a < d; ++a) projectors(a + d * c, i) = std::conj(x[a]) * x[c];
      for (Index a = 0; a <= c; ++a) {
        hermitian(place_of_pair(a, c), i) = responses_[i].hermitian(a, c);
        symmetric(place_of_pair(a, c), i) = responses_[i].symmetric(a, c);
        squares(place_of_pair(a, c), i) = x[a] * x[c];
      }
    }
  }
  Matrix first;
  Matrix second;
  multiply(hermitian, projectors, first, Product::adjoint_b);
  multiply(symmetric, squares, second, Product::adjoint_b);
  const auto pair = [](Index a, Index b) { return place_of_pair(std::min(a, b), std::max(a, b)); };
  // What entry (c, e) of u adds to entry (a, b) of T.
  const auto effect = [&](Index a, Index b, Index c, Index e) {
    return (a <= c ? first(pair(a, c), e + d * b) : std::conj(first(pair(a, c), b + d * e))) +
           second(pair(a, e), pair(c, b));
  };
  Matrix& s = inverse_root_;
  s.resize(d * d, d * d);
  share_out(d, [&](Index e) {
    for (Index c = 0; c < d; ++c) {
      for (Index b = 0; b <= e; ++b) {
        for (Index a = 0; a < d; ++a)
          s(a + d * b, c + d * e) = effect(a, b, c, e) + std::conj(effect(b, a, e, c));
      }
    }
  });
  // The trace is free, so it is projected out on both sides.
  const auto entry = [&](Index i, Index j) { return i <= j ? s(i, j) : std::conj(s(j, i)); };
  const double share = 1 / static_cast<double>(d);
  Vector of_trace = Vector::Zero(d * d);
  Complex corner = 0;
  for (Index i = 0; i < d * d; ++i) {
    for (Index j = 0; j < d * d; j += d + 1) of_trace(i) += share * entry(i, j);
    if (i % (d + 1) == 0) corner += share * of_trace(i);
  }
  for (Index j = 0; j < d * d; j += d + 1) {
    for (Index i = 0; i <= j; ++i) s(i, j) -= of_trace(i) - (i % (d + 1) == 0 ? corner + share : 0);
    for (Index i = j; i < d * d; ++i) s(j, i) -= std::conj(of_trace(i));
  }
  for (Index i = 0; i < d * d; ++i) s(i, i) = s(i, i).real() + 1 / penalty;
}

Matrix NewtonStep::respond(const Matrix& forces) const {
  Matrix moved(kets_.rows(), kets_.cols());
  Vector conjugate;
  for (Index i = 0; i < kets_.cols(); ++i) {
    conjugate = forces.col(i).conjugate();
    multiply(responses_[i].hermitian, forces.col(i), moved.col(i), 0, -1);
    multiply(responses_[i].symmetric, conjugate, moved.col(i), Product::add, -1);
  }
  return moved;
}

Matrix NewtonStep::linear_change(const Matrix& moves) const {
  Matrix change;
  multiply(moves, kets_, change, Product::adjoint_b);
  multiply(kets_, moves, change, Product::adjoint_b | Product::add);
  return traceless(std::move(change));
}

Matrix NewtonStep::moves(const Matrix& excess) const {
  const Index d = kets_.rows();
  Matrix u = linear_change(respond(forces_));
  if (excess.size() > 0) u += excess;
  u.resize(d * d, 1);
  Matrix half;
  multiply(inverse_root_, u, half, Product::adjoint_a);
  multiply(inverse_root_, half, u);
  u.resize(d, d);
  Matrix forces = forces_;
  multiply(u, kets_, forces, Product::add, 0.5);
  multiply(u, kets_, forces, Product::adjoint_a | Product::add, 0.5);
  return respond(forces);
}

double NewtonStep::predicted_gain(const Matrix& moves) const {
  double gain = 0;
  for (Index i = 0; i < kets_.cols(); ++i) gain -= forces_.col(i).dot(moves.col(i)).real();
  return gain;
}

}  // namespace qroof::threshold
