// The tangles at any rank, by the witnesses of ghz_witness.hpp. The certificate is the filters, the
// tangent's v, and the root tangle t at which τ ≥ 2t√τ − t² touches.
#include <algorithm>
#include <atomic>
#include <cfloat>
#include <qroof/ghz_filter_search.hpp>
#include <qroof/polynomial.hpp>
#include <qroof/prover_plugin.hpp>
#include <qroof/rounding.hpp>
#include <random>

#include "polynomial/common.hpp"

namespace qroof {
namespace {

/// The measure is scale · τ, or scale · √τ.
struct Multiple {
  double scale = 0;
  bool root = false;
};

Multiple multiple_of_tangle(const Subject& subject) {
  if (subject.dims == Dims{2, 2, 2}) {
    for (const Fact& fact : subject.facts_named(PolynomialSize::fact_name)) {
      PolynomialSize size = PolynomialSize::from(fact, 8);
      for (Monomial& term : size.terms) std::sort(term.amplitudes.begin(), term.amplitudes.end());
      std::sort(size.terms.begin(), size.terms.end(),
                [](const Monomial& a, const Monomial& b) { return a.amplitudes < b.amplitudes; });
      // The tangle's coefficients are powers of two, so these products are exact.
      const Complex factor = 0.25 * size.terms[0].coefficient;
      std::vector<Monomial> wanted = ghz::tangle_polynomial();
      for (Monomial& term : wanted) term.coefficient *= factor;
      if (size.terms != wanted || (size.power != 1 && size.power != 0.5)) continue;
      return {std::pow(std::abs(factor), size.power), size.power != 1};
    }
  }
  throw Decline("the measure is not declared to be the three-tangle or its root");
}

struct Choice {
  static constexpr Index filter_numbers = 24;

  ghz::Filters filters = ghz::no_filters;
  double v = 1;
  double touch = 0;

  [[nodiscard]] Prover::Certificate certificate() const {
    Prover::Certificate numbers;
    for (const ghz::Filter& f : filters) {
      for (const Complex& z : f) numbers.insert(numbers.end(), {z.real(), z.imag()});
    }
    numbers.insert(numbers.end(), {v, touch});
    return numbers;
  }

  static Choice from(const Prover::Certificate& numbers) {
    if (std::ssize(numbers) != filter_numbers + 2)
      throw Decline("the certificate has a wrong size");
    Choice choice{.v = numbers[filter_numbers], .touch = numbers[filter_numbers + 1]};
    const double* next = numbers.data();
    bool sane = choice.v >= ghz::Tangent::least_v && choice.v <= 1 && choice.touch >= 0;
    for (ghz::Filter& f : choice.filters) {
      for (Complex& z : f) {
        z = {next[0], next[1]};
        next += 2;
      }
      // This keeps every step far from underflow and overflow.
      sane = sane && ghz::squared_norm(f) > 1e-20 && ghz::squared_norm(f) < 1e20;
    }
    if (!sane) throw Decline("the certificate holds a number outside its range");
    return choice;
  }
};

/// F|ket⟩, in wider numbers until the end, since strong filters cancel many digits.
ghz::Ket filtered_precisely(const ghz::Filters& filters, const ghz::Ket& ket) {
  using Wide = std::complex<long double>;
  ghz::Ket image{};
  for (int i = 0; i < 8; ++i) {
    Wide total = 0;
    for (int j = 0; j < 8; ++j) {
      Wide term(ket[j]);
      for (int qubit = 0; qubit < 3; ++qubit) {
        term *= Wide(filters[qubit][2 * (i >> (2 - qubit) & 1) + (j >> (2 - qubit) & 1)]);
      }
      total += term;
    }
    image[i] = Complex(total);
  }
  return image;
}

Witness witness_of(const Subject& subject, const Multiple& multiple, const Choice& choice) {
  const Index r = subject.rank();
  const ghz::Tangent tangent{choice.v};
  const Matrix rows = subject.basis.transpose();
  ghz::Kets images = ghz::rows_of(const_view(rows));
  ghz::Shares shares;
  for (ghz::Ket& ket : images) shares.add(ket = filtered_precisely(choice.filters, ket));
  Matrix form = Matrix::Zero(r, r);
  for (Index b = 0; b < r; ++b) {
    const ghz::Ket pulled = tangent.times(images[b]);
    for (Index a = 0; a < r; ++a) {
      for (int i = 0; i < 8; ++i) form(a, b) += std::conj(images[a][i]) * pulled[i];
    }
  }
  // Three products and seven sums leave an error Δ in the images X, with ‖Δ‖ ≤ `drift`. That
  // changes X†AX by at most 2 ‖Δ‖ ‖AX‖ + ‖Δ‖² ‖A‖, and ‖A‖ is the penalty on the rest. `size`
  // bounds ‖|X|†|A||X|‖, and so the rounding of X to doubles, of the product and of the few steps
  // below.
  const double drift = 12 * static_cast<double>(LDBL_EPSILON) *
                       std::sqrt(ghz::squared_norm(choice.filters) * static_cast<double>(r));
  const double on_ghz = tangent.minus * (shares.plus + shares.minus);
  const double size = 2 * on_ghz + tangent.rest * shares.rest;
  const double pull = std::sqrt(tangent.minus * on_ghz + tangent.rest * tangent.rest * shares.rest);
  const double error = drift * (2 * pull + drift * tangent.rest) + rounding::sum_error(24, size);

  const Witness root =
      Witness{form, error}.scaled(1 / ghz::determinants_from_above(choice.filters));
  return (multiple.root ? root : root.squared(choice.touch, subject.basis)).scaled(multiple.scale);
}

class GhzFilters : public Prover {
 public:
  static ProverInfo info() {
    return {
        .name = "ghz-filters",
        .summary = "the three-tangle and its root at any rank, by optimised local filters",
        .description =
            "Turns the state towards GHZ by local filters, which only rescale the root tangle,\n"
            "and takes a tangent plane of the roof on GHZ-symmetric states. It is exact for the\n"
            "root on such states behind any filters. Its square bounds the tangle.\n"
            "Siewert and Eltschka, Phys. Rev. Lett. 108, 230502 (2012)."};
  }

  double accept(const Subject& subject) override {
    multiple_of_tangle(subject);
    // After `polynomial`, which is exact where it applies.
    return 5;
  }

  Outcome prove(const Subject& subject, const Solution& solution) override {
    const Multiple multiple = multiple_of_tangle(subject);
    const Choice choice = search(subject, solution, multiple);
    return unless_negligible({.witness = witness_of(subject, multiple, choice).lowered(),
                              .certificate = choice.certificate()},
                             subject, multiple.scale * negligible_bound(multiple.root));
  }

  double check(const Subject& subject, const Matrix& w, const Certificate& certificate) override {
    const Multiple multiple = multiple_of_tangle(subject);
    if (certificate.empty()) return slack_below_zero(w);
    return witness_of(subject, multiple, Choice::from(certificate)).slack_of(w);
  }

 private:
  static Choice search(const Subject& subject, const Solution& solution, const Multiple& multiple) {
    constexpr Index starts = 128;
    constexpr int steps_to_find = 200;
    constexpr int steps = 1000;
    const Matrix factor =
        (subject.basis * subject.eigenvalues.cwiseMax(least_eigenvalue).cwiseSqrt().asDiagonal())
            .transpose();
    const ghz::Kets kets = ghz::rows_of(const_view(factor));
    std::vector<ghz::FilterSearch> searches(starts, ghz::FilterSearch(kets, 0));
    std::atomic<bool> stopped = false;
    parallel_for(starts, [&](Index i) {
      if (stopped) return;
      ghz::FilterSearch& own = searches[i];
      own.climb(start(i, own, solution.seed), steps_to_find, steps);
      if (!subject.progress(-HUGE_VAL)) stopped = true;
    });
    const ghz::FilterSearch& best =
        *std::max_element(searches.begin(), searches.end(),
                          [](const auto& a, const auto& b) { return a.bound() < b.bound(); });
    subject.progress(multiple.scale * std::pow(best.bound(), multiple.root ? 1 : 2) * (1 - 1e-6));
    ghz::Kets images;
    return {best.filters(), ghz::appraise(best.filters(), kets, 0, images).tangent.v,
            multiple.root ? 0 : best.bound()};
  }

  /// The starts of the measures' own bound come first. The rest are turned at random.
  static ghz::Filters start(Index i, ghz::FilterSearch& search, std::uint64_t seed) {
    constexpr Index most_sweeps = 8;
    if (i == 0) return search.try_basis_frames();
    if (i <= most_sweeps + 1) return search.natural_start(static_cast<int>(i - 1));
    ghz::Filters filters = i % 2 == 0 ? ghz::no_filters : search.natural_start(most_sweeps);
    std::mt19937_64 bits(seed * 1000 + i);
    const auto draw = [&] { return static_cast<double>(bits() >> 11) * 0x1p-52 - 1; };
    for (ghz::Filter& f : filters) {
      const Complex a{draw(), draw()};
      const Complex b{draw(), draw()};
      ghz::append(f, {a, b, -std::conj(b), std::conj(a)});
    }
    return filters;
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_PROVER(qroof::GhzFilters)
