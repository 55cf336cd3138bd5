// One formula on several states at once, at the widest vectors that the running machine has:
//
//   qroof::in_lanes([&]<int W>() {
//     for (Index i = 0; i < psi.rows(); i += W) {
//       const auto z = qroof::ComplexLanes<W>::load(&psi(i, 0), psi.rows() - i);
//       norm(z).store(&values(i), psi.rows() - i);
//     }
//   });
//
// The body is compiled once for each width, so the plugin needs no -march flag.
#pragma once

#include <cmath>
#include <qroof/host.hpp>
#include <qroof/types.hpp>
#include <utility>
#include <vector>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace qroof::inline sdk {

namespace detail {

// NOLINTBEGIN(modernize-use-using): GCC drops these attributes from a dependent alias.
template <int W>
struct Register {
  typedef double Doubles __attribute__((vector_size(8 * W), aligned(8)));
  typedef std::uint64_t Bits __attribute__((vector_size(8 * W), aligned(8)));
};
// NOLINTEND(modernize-use-using)

#ifdef __x86_64__
template <class Eight>
[[gnu::target("avx512f")]] void load_masked(Eight& to, const double* x, Index count) {
  to.raw = _mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), x);
}
template <class Eight>
[[gnu::target("avx512f")]] void store_masked(const Eight& from, double* x, Index count) {
  _mm512_mask_storeu_pd(x, static_cast<__mmask8>((1U << count) - 1), from.raw);
}
template <class Eight>
[[gnu::target("avx512f")]] void root_of_eight(Eight& to, const Eight& x) {
  to.raw = _mm512_maskz_sqrt_pd(0xff, x.raw);
}
template <class Eight>
[[gnu::target("avx512f")]] void rough_inverse_root(Eight& to, const Eight& x) {
  to.raw = _mm512_maskz_rsqrt14_pd(0xff, x.raw);
}
template <class Four>
[[gnu::target("avx")]] void root_of_four(Four& to, const Four& x) {
  to.raw = _mm256_sqrt_pd(x.raw);
}
#endif

}  // namespace detail

/// W doubles. It needs no alignment and may alias an array of doubles.
template <int W>
struct [[gnu::may_alias]] Lanes {
  using Raw = typename detail::Register<W>::Doubles;
  Raw raw;

  Lanes() = default;
  Lanes(const Raw& doubles) : raw(doubles) {}
  // GCC would make the implicit copies in narrower pieces, which stalls the next full-width load.
  Lanes(const Lanes& other) : raw(other.raw) {}
  Lanes& operator=(const Lanes& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    raw = other.raw;
    return *this;
  }

  static Lanes all(double x) { return {x - Raw{}}; }
  static Lanes load(const double* x) { return *reinterpret_cast<const Lanes*>(x); }
  void store(double* x) const { *reinterpret_cast<Lanes*>(x) = *this; }

  /// Reads min(count, W) doubles; the other lanes are zero.
  static Lanes load(const double* x, Index count) {
    if (count >= W) return load(x);
    Lanes part{};
#ifdef __x86_64__
    if constexpr (W == 8) {
      detail::load_masked(part, x, count);
      return part;
    }
#endif
    for (int i = 0; i < W; ++i) {
      if (i < count) part.raw[i] = x[i];
    }
    return part;
  }
  void store(double* x, Index count) const {
    if (count >= W) return store(x);
#ifdef __x86_64__
    if constexpr (W == 8) return detail::store_masked(*this, x, count);
#endif
    for (int i = 0; i < W; ++i) {
      if (i < count) x[i] = raw[i];
    }
  }

  double operator[](Index lane) const { return raw[lane]; }
  Lanes operator-() const { return {-raw}; }
  void operator+=(const Lanes& b) { raw += b.raw; }
  void operator-=(const Lanes& b) { raw -= b.raw; }
  friend Lanes operator+(const Lanes& a, const Lanes& b) { return {a.raw + b.raw}; }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return {a.raw - b.raw}; }
  friend Lanes operator*(const Lanes& a, const Lanes& b) { return {a.raw * b.raw}; }
  friend Lanes operator/(const Lanes& a, const Lanes& b) { return {a.raw / b.raw}; }
  friend Lanes operator+(const Lanes& a, double b) { return {a.raw + b}; }
  friend Lanes operator*(double a, const Lanes& b) { return {a * b.raw}; }
  friend Lanes operator/(double a, const Lanes& b) { return {a / b.raw}; }

  friend Lanes sqrt(const Lanes& a) {
#ifdef __x86_64__
    Lanes root;
    if constexpr (W == 8) detail::root_of_eight(root, a);
    if constexpr (W == 4) detail::root_of_four(root, a);
    if constexpr (W == 2) root.raw = _mm_sqrt_pd(a.raw);
    return root;
#else
    return generate([&](int i) { return __builtin_sqrt(a.raw[i]); });
#endif
  }
  /// 1/√a for a positive a, without the slow divider where there is a faster way.
  friend Lanes inverse_sqrt(const Lanes& a) {
#ifdef __x86_64__
    if constexpr (W == 8) {
      Lanes rough;
      detail::rough_inverse_root(rough, a);
      const Lanes error = all(1) - a * rough * rough;
      return rough + rough * error * (error * error * all(0.3125) + (0.375 * error + 0.5));
    }
#endif
    return 1 / sqrt(a);
  }
  friend Lanes copysign(const Lanes& size, const Lanes& sign) {
    using Bits = typename detail::Register<W>::Bits;
    constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;
    return {reinterpret_cast<Raw>((reinterpret_cast<Bits>(size.raw) & ~sign_bit) |
                                  (reinterpret_cast<Bits>(sign.raw) & sign_bit))};
  }
  friend double sum(const Lanes& a) {
    if constexpr (W == 2) {
      return a.raw[0] + a.raw[1];
    } else {
      return [&]<int... I>(std::integer_sequence<int, I...>) {
        return sum(Lanes<W / 2>(__builtin_shufflevector(a.raw, a.raw, I...) +
                                __builtin_shufflevector(a.raw, a.raw, (I + W / 2)...)));
      }
      (std::make_integer_sequence<int, W / 2>{});
    }
  }

  /// Lane i is entry(i).
  template <class Entry>
  static Lanes generate(Entry entry) {
    return [&]<int... I>(std::integer_sequence<int, I...>) { return Lanes{Raw{entry(I)...}}; }
    (std::make_integer_sequence<int, W>{});
  }

  /// Lane i is lane pick(i) of a followed by b. `Pick` is the type of a lambda without captures.
  template <class Pick>
  static Lanes shuffle(const Lanes& a, const Lanes& b, Pick /*pick*/) {
    return [&]<int... I>(std::integer_sequence<int, I...>) {
      return Lanes{__builtin_shufflevector(a.raw, b.raw, Pick{}(I)...)};
    }
    (std::make_integer_sequence<int, W>{});
  }
};

/// W complex numbers, with the real and imaginary parts in separate registers.
template <int W>
struct [[gnu::may_alias]] ComplexLanes {
  using Real = Lanes<W>;
  Real re;
  Real im;

  /// Reads min(count, W) numbers; the other lanes are zero.
  static ComplexLanes load(const Complex* z, Index count = W) {
    const Real low = Real::load(as_doubles(z), 2 * count);
    const Real high = 2 * count > W ? Real::load(as_doubles(z) + W, 2 * count - W) : Real{};
    return {Real::shuffle(low, high, [](int i) { return 2 * i; }),
            Real::shuffle(low, high, [](int i) { return 2 * i + 1; })};
  }
  void store(Complex* z, Index count = W) const {
    Real::shuffle(re, im, [](int i) { return i / 2 + i % 2 * W; }).store(as_doubles(z), 2 * count);
    if (2 * count <= W) return;
    Real::shuffle(re, im, [](int i) {
      return (W + i) / 2 + i % 2 * W;
    }).store(as_doubles(z) + W, 2 * count - W);
  }

  using Self = const ComplexLanes&;
  ComplexLanes operator-() const { return {-re, -im}; }
  void operator+=(Self b) { *this = *this + b; }
  void operator-=(Self b) { *this = *this - b; }
  /// Adds a·b in four fused steps.
  void add_product(Self a, Self b) {
    *this = {re + a.re * b.re - a.im * b.im, im + a.re * b.im + a.im * b.re};
  }
  /// Adds ā·b.
  void add_conj_product(Self a, Self b) {
    *this = {re + a.re * b.re + a.im * b.im, im + a.re * b.im - a.im * b.re};
  }
  friend ComplexLanes operator+(Self a, Self b) { return {a.re + b.re, a.im + b.im}; }
  friend ComplexLanes operator-(Self a, Self b) { return {a.re - b.re, a.im - b.im}; }
  friend ComplexLanes operator*(Self a, Self b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend ComplexLanes operator*(const Real& a, Self b) { return {a * b.re, a * b.im}; }
  friend ComplexLanes operator*(double a, Self b) { return {a * b.re, a * b.im}; }
  friend ComplexLanes conj(Self a) { return {a.re, -a.im}; }
  friend Real norm(Self a) { return a.re * a.re + a.im * a.im; }
  /// Re(ā b)
  friend Real real_dot(Self a, Self b) { return a.re * b.re + a.im * b.im; }
};

namespace detail {

// `flatten` pulls the whole body into a function that is allowed the wider instructions.
template <class Body>
[[gnu::flatten, gnu::noinline]] void run_narrow(Body& body) {
  body.template operator()<2>();
}
#ifdef __x86_64__
template <class Body>
[[gnu::target("avx2,fma"), gnu::flatten, gnu::noinline]] void run_avx2(Body& body) {
  body.template operator()<4>();
}
template <class Body>
[[gnu::target("avx2,fma,avx512f,avx512dq,avx512vl"), gnu::flatten, gnu::noinline]] void run_avx512(
    Body& body) {
  body.template operator()<8>();
}
#endif

}  // namespace detail

/// Calls body<W>() with a width that the machine is known to have.
template <int W, class Body>
void at_width(Body body) {
  if constexpr (W == 2) detail::run_narrow(body);
#ifdef __x86_64__
  if constexpr (W == 4) detail::run_avx2(body);
  if constexpr (W == 8) detail::run_avx512(body);
#endif
}

/// A build for one machine leaves out a width that it lacks, which saves a third of this code.
#if defined(QROOF_FOR_THIS_MACHINE) && !defined(__AVX512DQ__)
constexpr int widest_lanes = 4;
#else
constexpr int widest_lanes = 8;
#endif

/// Calls body<W>() with the engine's width.
template <class Body>
void in_lanes(Body body) {
  if (host().lanes >= 8) return at_width<widest_lanes>(body);
  if (host().lanes == 4) return at_width<4>(body);
  at_width<2>(body);
}

/// Working memory for lanes of any width, aligned to a cache line. It grows and never shrinks.
class LaneBuffer {
 public:
  /// Room for `count` objects. What it held is kept unless it has to grow.
  template <class T>
  T* get(Index count) {
    const std::size_t lines = (count * sizeof(T) + sizeof(Line) - 1) / sizeof(Line);
    if (lines > lines_.size()) lines_.resize(lines);
    return reinterpret_cast<T*>(lines_.data());
  }

 private:
  struct alignas(64) Line {
    char bytes[64];
  };
  std::vector<Line> lines_;
};

}  // namespace qroof::inline sdk
