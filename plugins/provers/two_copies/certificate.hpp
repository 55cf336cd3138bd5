// What proves a witness W, and its check, which uses nothing of the solver.
//
// For each form H, pieces cover the range of L. A piece has a line a + bL that lies under the curve
// g on its interval, and a real matrix Q ≥ 0. For every unit u, in the notation of pairs.hpp,
//
//   a + b z†Hz − u†Wu = z†Sz + yᵀQy,   where   S = a + bH − E(W) − Γᵀ(Q).
//
// So S ≥ 0 gives u†Wu ≤ a + bL. Every state has a piece that holds its L (its least, if there are
// several forms), and there a + bL ≤ g(L) ≤ m.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/prover.hpp>
#include <qroof/rounding.hpp>
#include <qroof/semidefinite/tasks.hpp>
#include <vector>

#include "forms.hpp"
#include "lines.hpp"

namespace qroof::two_copies {

struct Piece {
  Index form = 0;
  double low = 0;
  double high = 0;
  Line line{};
  RealVector q{};  ///< packed
};

struct Certificate {
  Index fact = 0;  ///< which of the measure's two-copy facts
  std::vector<Piece> pieces{};
};

constexpr double certificate_version = 1;
constexpr Index numbers_before_pieces = 2;
constexpr Index numbers_before_q = 3;

/// The version and the fact, and then for each piece the end of its interval, a, b and Q.
inline std::vector<double> flattened(const Certificate& certificate) {
  std::vector<double> numbers{certificate_version, static_cast<double>(certificate.fact)};
  for (const Piece& piece : certificate.pieces) {
    numbers.insert(numbers.end(), {piece.high, piece.line.intercept, piece.line.slope});
    numbers.insert(numbers.end(), piece.q.data(), piece.q.data() + piece.q.size());
  }
  return numbers;
}

/// Throws a Decline unless the pieces cover each form's range without a gap.
inline Certificate read_certificate(const std::vector<double>& numbers,
                                    const std::vector<facts::CurveFact>& known, Index rank) {
  const Index each = numbers_before_q + triangle(rank * rank);
  const Index rest = std::ssize(numbers) - numbers_before_pieces;
  if (rest <= 0 || rest % each != 0) throw Decline("the certificate has a wrong length");
  if (numbers[0] != certificate_version) throw Decline("the certificate has an unknown version");
  if (!(numbers[1] >= 0 && numbers[1] < static_cast<double>(known.size())) ||
      numbers[1] != std::floor(numbers[1])) {
    throw Decline("the certificate rests on a fact that the measure does not declare");
  }
  Certificate certificate{.fact = static_cast<Index>(numbers[1])};
  const facts::CurveFact& fact = known[certificate.fact];
  const double top = fact.top();
  Index form = 0;
  double low = 0;
  for (Index start = numbers_before_pieces; start < std::ssize(numbers); start += each) {
    const double* piece = numbers.data() + start;
    if (form == form_count(fact) || !(low <= piece[0] && piece[0] <= top)) {
      throw Decline("the certificate's intervals are out of order");
    }
    certificate.pieces.push_back(
        {form,
         low,
         piece[0],
         {piece[1], piece[2]},
         ConstRealVectorView(piece + numbers_before_q, each - numbers_before_q)});
    low = piece[0] < top ? piece[0] : 0;
    if (piece[0] == top) ++form;
  }
  if (form != form_count(fact)) throw Decline("the certificate leaves some states out");
  return certificate;
}

/// S, packed, for a packed W.
inline RealVector slack_matrix(const Piece& piece, const RealVector& witness, const Pairs& pairs,
                               const Forms& forms) {
  RealVector s =
      piece.line.intercept * pairs.identity + piece.line.slope * forms.entropies[piece.form];
  pairs.embed.add_image(witness, s, -1);
  pairs.transpose.add_adjoint_image(piece.q, s, -1);
  return s;
}

struct Checked {
  double shift = HUGE_VAL;  ///< W + shift is proved
  double leeway = 0;        ///< more than another machine's check could differ by
};

/// Rounding. The proof of a piece loses these amounts:
/// - An entry of S is a sum of at most 12 terms, and each has met fewer than 20 roundings in the
///   maps' coefficients and in packing and unpacking. Taken in moduli, Γ has a norm of at most 4
///   and E of at most 2√r, so sum_error(32, …) below covers the norm of the error, and that of Q
///   too.
/// - The least eigenvalues of S and Q are proved by Cholesky factorisations.
/// - z†Hz misses L by `Forms::error`, and the norm of Vu scales the line by 1 ± `norm_error`.
/// - The heights of the line at the corners, the joints and the end of the range are rounded, the
///   last in a sum over the cuts, and so is the sum of all these amounts.
inline Checked check_piece(const Piece& piece, const facts::CurveFact& fact,
                           const RealVector& witness, const Pairs& pairs, const Forms& forms) {
  const double a = std::abs(piece.line.intercept);
  const double b = std::abs(piece.line.slope);
  const double q_size = piece.q.norm();
  const double size = a * pairs.identity.norm() + b * forms.entropies[piece.form].norm() +
                      2 * std::sqrt(pairs.r) * witness.norm() + 5 * q_size;
  if (!std::isfinite(size)) return {-HUGE_VAL};

  const double s_floor = rounding::least_eigenvalue_from_below(
      unpack(slack_matrix(piece, witness, pairs, forms), pairs.n));
  const Matrix q = unpack(piece.q, pairs.m);
  double q_floor = rounding::confirm_floor(q, -2 * rounding::sum_error(pairs.m, q_size));
  if (q_floor == -HUGE_VAL) q_floor = rounding::least_eigenvalue_from_below(q);

  const double excess = excess_over(corners_under(fact.curve, piece.low, piece.high), piece.line);
  const double line_size = a + b + std::abs(excess);
  const double lost = rounding::sum_error(32, size) + b * forms.error +
                      line_size * forms.norm_error +
                      rounding::sum_error(std::ssize(fact.sides) + 8,
                                          line_size + std::abs(s_floor) + std::abs(q_floor));
  const double shift = s_floor + q_floor - excess - lost;
  if (!std::isfinite(shift)) return {-HUGE_VAL};
  return {shift, lost + 4 * rounding::sum_error(pairs.m, size)};
}

inline Checked check_certificate(const Certificate& certificate, const facts::CurveFact& fact,
                                 const Matrix& witness, const Pairs& pairs, const Forms& forms) {
  const RealVector packed = pack(witness);
  std::vector<Checked> each(certificate.pieces.size());
  in_parallel(std::ssize(each), [&](Index i) {
    each[i] = check_piece(certificate.pieces[i], fact, packed, pairs, forms);
  });
  Checked all;
  for (const Checked& one : each)
    all = {std::min(all.shift, one.shift), std::max(all.leeway, one.leeway)};
  return all;
}

}  // namespace qroof::two_copies
