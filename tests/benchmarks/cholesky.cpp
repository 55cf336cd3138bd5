// Does the real Cholesky solver of the Newton metric earn its place beside the engine's complex
// one?
#include <fmt/core.h>

#include <qroof/host.hpp>

#include "engine/core/base/types.hpp"
#include "plugins/optimizers/lbfgs/dense_cholesky.hpp"
#include "tests/benchmarks/timing.hpp"

int main() try {
  using namespace qroof;
  const auto entry = [](Index i, Index j) { return 1 / static_cast<double>(1 + std::abs(i - j)); };
  for (const Index rank : {9, 16, 32}) {
    const Index n = rank * rank;
    lbfgs::DenseCholesky real;
    Matrix complex(n, n);
    bool positive = true;
    const double own = bench::typical_seconds(5, 1, [&] {
      real.reset(n);
      for (Index j = 0; j < n; ++j) {
        for (Index i = j; i < n; ++i) real.entry(i, j) = entry(i, j);
      }
      positive = real.factor() && positive;
    });
    const double engine = bench::typical_seconds(5, 1, [&] {
      for (Index j = 0; j < n; ++j) {
        for (Index i = 0; i <= j; ++i) complex(i, j) = entry(i, j);
      }
      positive = host().inverse_cholesky(n, as_doubles(complex.data())) == 0 && positive;
    });
    if (!positive) return 1;
    fmt::print("rank {}: {:.3f} ms against the engine's {:.3f}, {:.1f} times faster\n", rank,
               1e3 * own, 1e3 * engine, engine / own);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
