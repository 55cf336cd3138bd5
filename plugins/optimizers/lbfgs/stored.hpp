// A large Newton step takes as long as reading its factors from memory. So where their last digits
// do not matter, they are kept in single precision. All arithmetic stays double.
#pragma once

#include <qroof/lanes.hpp>

namespace qroof::lbfgs {

template <int W>
Lanes<W> widen(const double* x) {
  return Lanes<W>::load(x);
}

// GCC 12 would convert half a vector at a time, which takes longer than the load saves.
#ifdef __x86_64__
template <class Eight>
[[gnu::target("avx512f")]] void widen_eight(Eight& to, const float* x) {
  to.raw = _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(x));
}
template <class Four>
[[gnu::target("avx")]] void widen_four(Four& to, const float* x) {
  to.raw = _mm256_cvtps_pd(_mm_loadu_ps(x));
}
#endif

template <int W>
Lanes<W> widen(const float* x) {
#ifdef __x86_64__
  if constexpr (W > 2) {
    Lanes<W> wide;
    if constexpr (W == 8) widen_eight(wide, x);
    if constexpr (W == 4) widen_four(wide, x);
    return wide;
  }
#endif
  return Lanes<W>::generate([&](int i) { return static_cast<double>(x[i]); });
}

/// Rounds both copies alike, so that whatever is computed from either agrees.
inline void narrow(double* x, Index count, float* singles) {
  for (Index i = 0; i < count; ++i) x[i] = singles[i] = static_cast<float>(x[i]);
}

}  // namespace qroof::lbfgs
