// Write ρ = Σ c(a′, b′) Xᵃ′Zᵇ′. Then tr(WρW†ρ) for W = XᵃZᵇ is Σ |c|² ω^(ba′ − ab′), so Fourier
// transforms give it for all strings at once. It is largest for those that commute with ρ.
#include <cmath>
#include <utility>

#include "engine/analysis/symmetry/search.hpp"

namespace qroof::symmetry {
namespace {

/// Digit by digit, without carries.
Index digit_sum(const Dims& dims, Index x, Index y) {
  Index sum = 0;
  Index place = 1;
  for (auto n = dims.rbegin(); n != dims.rend(); place *= *n++)
    sum += (x / place + y / place) % *n * place;
  return sum;
}

/// At (b, a), up to a factor, and without the identity's share.
RealMatrix overlaps_with_conjugates(const Matrix& rho, const Dims& dims) {
  const Action each(dims, in_order(std::ssize(dims)));
  Generator fourier;
  for (const Index n : dims) {
    Matrix& f = fourier.factors.emplace_back(n, n);
    for (Index j = 0; j < n; ++j) f.col(j) = weyl_matrix(n, 0, j).diagonal().conjugate();
  }
  Matrix shifted(rho.rows(), rho.cols());
  for (Index a = 0; a < rho.cols(); ++a) {
    for (Index x = 0; x < rho.rows(); ++x) shifted(x, a) = rho(digit_sum(dims, x, a), x);
  }
  Matrix power = each.apply(fourier, std::move(shifted)).cwiseAbs2().cast<Complex>();
  power(0, 0) = 0;
  return each.apply(fourier, each.apply(fourier, std::move(power)).adjoint()).real();
}

Generator weyl_string(const Dims& dims, Index a, Index b) {
  Generator g{.factors = std::vector<Matrix>(dims.size())};
  for (Index s = std::ssize(dims) - 1; s >= 0; a /= dims[s], b /= dims[s], --s) {
    g.factors[s] = weyl_matrix(dims[s], a % dims[s], b % dims[s]);
  }
  return g;
}

}  // namespace

std::vector<Generator> find_weyl_strings(const Matrix& rho, const Action& action) {
  // The overlap is quadratic in a defect, so strings that nearly commute get through, and are
  // turned away by the exact test. After so many of those, there are only more of the same.
  constexpr double overlap_rounding = 1e-12;
  int failures_left = 16;
  const Dims& dims = action.dims();
  const Index d = rho.rows();
  const RealMatrix overlaps = overlaps_with_conjugates(rho, dims);
  const double least = overlaps(0, 0) * (1 - overlap_rounding) - exact_within * exact_within;

  std::vector<Generator> found;
  std::vector<std::pair<Index, Index>> group{{0, 0}};
  std::vector<bool> in_group(d * d);
  in_group[0] = true;
  for (Index x = 1; x < d * d && failures_left > 0; ++x) {
    if (in_group[x] || overlaps(x % d, x / d) < least) continue;
    Generator g = action.joined(weyl_string(dims, x / d, x % d));
    if (!action.keeps(g, rho)) {
      --failures_left;
      continue;
    }
    found.push_back(std::move(g));
    for (std::size_t i = 0; i < group.size(); ++i) {
      const Index a = digit_sum(dims, group[i].first, x / d);
      const Index b = digit_sum(dims, group[i].second, x % d);
      if (in_group[a * d + b]) continue;
      in_group[a * d + b] = true;
      group.emplace_back(a, b);
    }
  }
  return found;
}

}  // namespace qroof::symmetry
