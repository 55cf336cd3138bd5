#include "engine/core/kernels/kernels.hpp"

#include <cstdlib>
#include <cstring>
#include <string>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/machine.hpp"
#include "engine/core/kernels/cholesky.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/kernels/logarithm.hpp"
#include "engine/core/kernels/product.hpp"
#include "engine/core/kernels/schmidt.hpp"
#include "engine/core/kernels/team.hpp"

namespace qroof {
namespace {

std::int32_t eigen_for_plugins(std::int64_t n, const double* a, double* values, double* vectors) {
  try {
    const HermitianEigen eigen =
        hermitian_eigen(ConstMatrixView(as_complex(a), n, n), vectors != nullptr);
    RealVectorView(values, n) = eigen.values;
    if (vectors != nullptr) MatrixView(as_complex(vectors), n, n) = eigen.vectors;
    return 0;
  } catch (const std::exception&) {
    return 1;
  }
}

const void* find_in_engine(const char* name) {
  static constexpr qroof_cancellation cancellation{
      sizeof(qroof_cancellation), []() -> std::int32_t { return Cancellation::requested(); }};
  static constexpr qroof_machine machine{sizeof(qroof_machine), usable_memory};
  if (std::strcmp(name, QROOF_MACHINE) == 0) return &machine;
  return std::strcmp(name, QROOF_CANCELLATION) == 0 ? &cancellation : nullptr;
}

template <int W>
constexpr qroof_host table_at_width{
    .abi_version = QROOF_ABI_VERSION,
    .size = sizeof(qroof_host),
    .lanes = W,
    .multiply = kernel::multiply<W>,
    .inverse_cholesky = kernel::inverse_cholesky<W>,
    .hermitian_eigen = eigen_for_plugins,
    .schmidt = kernel::schmidt<W, false>,
    .log2 = kernel::log2<W>,
    .parallel_for = Team::run_on_current,
    .schmidt_fine = kernel::schmidt<W, true>,
    .find = find_in_engine,
};

[[maybe_unused]] const qroof_host* const engine_host = detail::host_table = &kernels();

}  // namespace

std::vector<Index> available_lanes() {
  std::vector<Index> widths{2};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return widths;
  widths.push_back(4);
  if (widest_lanes == 8 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    widths.push_back(8);
#endif
  return widths;
}

const qroof_host& kernels([[maybe_unused]] Index lanes) {
#ifdef __x86_64__
  if (lanes == 8) return table_at_width<widest_lanes>;
  if (lanes == 4) return table_at_width<4>;
#endif
  return table_at_width<2>;
}

const qroof_host& kernels() {
  static const Index chosen = [] {
    const char* wanted = std::getenv("QROOF_LANES");
    const std::vector<Index> widths = available_lanes();
    for (const Index width : widths) {
      if (wanted != nullptr && std::to_string(width) == wanted) return width;
    }
    return widths.back();
  }();
  return kernels(chosen);
}

}  // namespace qroof

const qroof_host* qroof_engine_kernels() { return &qroof::kernels(); }
