#include "engine/analysis/counts/shots.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <cmath>
#include <cstdint>

namespace qroof::counts {
namespace {

struct BitSource {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() { return random.bits(); }
  Random& random;
};

/// Boost's, since the standard one draws other numbers with each library.
double draw_binomial(double trials, double chance, Random& random) {
  if (trials == 0 || !(chance > 0)) return 0;
  if (chance >= 1) return trials;
  BitSource source{random};
  const boost::random::binomial_distribution<std::int64_t> binomial(
      static_cast<std::int64_t>(trials), chance);
  return static_cast<double>(binomial(source));
}

/// Exactly `wanted` of the shots in `pool`. Coin tosses come close, and the excess or the shortfall
/// is drawn likewise. No step tells one shot from another, so every subset is equally likely.
RealVector draw_subset(const RealVector& pool, double wanted, Random& random) {
  const double chance = wanted / pool.sum();
  RealVector taken(pool.size());
  for (Index i = 0; i < pool.size(); ++i) taken(i) = draw_binomial(pool(i), chance, random);
  const double excess = taken.sum() - wanted;
  if (excess > 0) taken -= draw_subset(taken, excess, random);
  if (excess < 0) taken += draw_subset(pool - taken, -excess, random);
  return taken;
}

}  // namespace

bool are_whole(const RealVector& counts) {
  return (counts.array() == counts.array().floor()).all();
}

RealVector simulate_counts(const Design& design, const RealVector& probabilities, Random& random) {
  const RealVector totals = design.group_totals(design.counts());
  RealVector counts(totals.size());
  for (const std::vector<Index>& members : design.groups()) {
    // From the last outcome back, each takes its part of what the later ones left.
    std::vector<double> up_to;
    up_to.reserve(members.size());
    double sum = 0;
    for (const Index i : members) up_to.push_back(sum += probabilities(i));
    double left = totals(members.front());
    for (std::size_t k = members.size(); k-- > 0;) {
      left -= counts(members[k]) =
          draw_binomial(left, probabilities(members[k]) / up_to[k], random);
    }
  }
  return counts;
}

RealVector draw_share(const Design& design, double share, Random& random) {
  RealVector drawn(design.counts().size());
  for (const std::vector<Index>& members : design.groups()) {
    const RealVector pool = design.counts()(members);
    drawn(members) = draw_subset(pool, std::floor(share * pool.sum()), random);
  }
  return drawn;
}

}  // namespace qroof::counts
