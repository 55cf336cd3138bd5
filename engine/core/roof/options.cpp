// What a solve refuses before it starts.
#include "engine/core/roof/options.hpp"

#include <fmt/core.h>

#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/machine.hpp"

namespace qroof {
namespace {

template <class T>
void require_range(const char* key, T value, double min, double max) {
  if (static_cast<double>(value) >= min && static_cast<double>(value) <= max) return;
  throw SettingError(key, fmt::format("'{}' must be from {} to {}, not {}", key, min, max, value));
}

}  // namespace

Index available_threads() { return usable_cores(); }

void check_options(const SolveOptions& options) {
  require_range("threads", options.threads, 0, 4096);
  require_range("restarts", options.restarts, 1, 1e6);
  require_range("cardinality", options.cardinality, 0, 1e6);
  require_range("accuracy", options.accuracy, 1e-14, 1);
  require_range("time_limit", options.time_limit, 0, 1e9);
  require_range("max_rank", options.spectrum.max_rank, 0, 1e6);
  require_range("cutoff", options.spectrum.cutoff, 0, 1);
}

namespace roof {

Index threads_for(const SolveOptions& options) {
  return options.threads > 0 ? options.threads : available_threads();
}

Index starting_cardinality(Index rank, const Orbits& orbits, const SolveOptions& options) {
  const Index least = orbits.reduced_rank();
  if (options.cardinality > 0 && options.cardinality < least) {
    throw SettingError("cardinality",
                       fmt::format("the cardinality {} is below the state's {}rank {}",
                                   options.cardinality, orbits.trivial() ? "" : "reduced ", least));
  }
  const Matrix& start = options.start;
  if (start.size() > 0 && options.reduce)
    throw SettingError("start", "a start cannot be given together with a symmetry");
  if (start.size() == 0) {
    const Index usual = std::max(2 * orbits.least_cardinality(), orbits.least_cardinality() + 4);
    if (!options.refine) return options.cardinality > 0 ? options.cardinality : usual;
    // Filling the last vector of members costs next to nothing.
    const Index filled = (usual + 7) / 8 * 8;
    return options.cardinality > 0 ? std::min(options.cardinality, filled) : filled;
  }
  if (start.cols() != rank || (options.cardinality > 0 && start.rows() > options.cardinality)) {
    throw SettingError("start", fmt::format("the start is {} × {}, but needs a column for each of "
                                            "the {} eigenvalues and no more rows than the "
                                            "cardinality",
                                            start.rows(), start.cols(), rank));
  }
  Matrix gram = Matrix::Identity(rank, rank);
  multiply(start, start, gram, Product::adjoint_a | Product::add, -1);
  if (!(gram.norm() < 1e-6)) throw SettingError("start", "the start's columns are not orthonormal");
  return start.rows();
}

}  // namespace roof
}  // namespace qroof
