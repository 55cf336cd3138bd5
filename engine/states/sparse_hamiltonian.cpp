#include "engine/states/sparse_hamiltonian.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/kernels/team.hpp"

namespace qroof::states {
namespace {

/// Shorter blocks spend their time on starting loops, and longer ones leave the first cache.
constexpr Index least_block_size = 128;
/// Of a ket: enough work to hand to a thread.
constexpr Index entries_per_task = 1 << 14;

void append_scaled(Entries<double>& sum, const Entries<double>& more, double weight) {
  for (const auto& [row, col, value] : more) sum.push_back({row, col, weight * value});
}

}  // namespace

SparseHamiltonian::Rows::Rows(Entries<double> entries, Index count) : starts(count + 1) {
  for (const auto& [row, col, value] : merged(std::move(entries))) {
    ++starts[row + 1];
    cols.push_back(static_cast<std::int32_t>(col));
    values.push_back(value);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

SparseHamiltonian::SparseHamiltonian(const OperatorSum& sum, double scale)
    : dimension_(sum.dimension()), first_trailing_(std::ssize(sum.dims)) {
  while (first_trailing_ > 0 && block_size_ < least_block_size)
    block_size_ *= sum.dims[--first_trailing_];
  real_ = pairs_of(sum, scale);
  imaginary_ = pairs_of(sum, Complex(0, -scale));
}

auto SparseHamiltonian::strips_of(Entries<double> entries) const -> Strips {
  Strips strips((block_size_ + strip - 1) / strip);
  for (const auto& [row, col, value] : merged(std::move(entries))) {
    std::vector<Segment>& segments = strips[row / strip];
    const Index first = col - row % strip;
    auto segment = std::ranges::find(segments, first, &Segment::col);
    if (segment == segments.end()) segment = segments.insert(segment, {.col = first});
    segment->values[row % strip] = value;
  }
  return strips;
}

/// The real part of `scale` times the sum.
auto SparseHamiltonian::pairs_of(const OperatorSum& sum, Complex scale) const -> std::vector<Pair> {
  const Index blocks = dimension_ / block_size_;
  Entries<double> leading_alone;
  std::size_t merged_size = 0;
  std::map<Factors, Entries<double>> trailing_by_leading;
  for (const auto& [coefficient, factors] : sum.products) {
    Cancellation::throw_if_requested();
    const double weight = (scale * coefficient).real();
    if (weight == 0) continue;
    const auto trailing = factors.lower_bound(first_trailing_);
    if (trailing != factors.end()) {
      append_scaled(trailing_by_leading[Factors(factors.begin(), trailing)],
                    kronecker_entries(factors, sum.dims, first_trailing_, std::ssize(sum.dims)),
                    weight);
      continue;
    }
    append_scaled(leading_alone, kronecker_entries(factors, sum.dims, 0, first_trailing_), weight);
    // Many terms share their places, and would fill the memory if all were listed first.
    if (leading_alone.size() > 2 * merged_size + 16 * static_cast<std::size_t>(blocks)) {
      leading_alone = merged(std::move(leading_alone));
      merged_size = leading_alone.size();
    }
  }
  std::vector<Pair> pairs;
  if (!leading_alone.empty()) pairs.push_back({Rows(std::move(leading_alone), blocks), {}});
  for (auto& [leading, trailing] : trailing_by_leading) {
    Cancellation::throw_if_requested();
    pairs.push_back({Rows(kronecker_entries(leading, sum.dims, 0, first_trailing_), blocks),
                     strips_of(std::move(trailing))});
  }
  return pairs;
}

void SparseHamiltonian::add_block(const std::vector<Pair>& pairs, double sign, Index block,
                                  const double* in, double* padded, double* sum) const {
  using Lanes = Eigen::Array<double, strip, 1>;
  for (const auto& [leading, trailing] : pairs) {
    for (std::size_t at = leading.starts[block]; at < leading.starts[block + 1]; ++at) {
      const double weight = sign * leading.values[at];
      const double* source = in + leading.cols[at] * block_size_;
      if (trailing.empty()) {
        RealVectorView(sum, block_size_) += weight * ConstRealVectorView(source, block_size_);
        continue;
      }
      std::copy_n(source, block_size_, padded + strip);
      for (Index s = 0; s < std::ssize(trailing); ++s) {
        Lanes rows = Lanes::Zero();
        for (const auto& [col, values] : trailing[s])
          rows += Lanes::Map(values.data()) * Lanes::Map(padded + strip + col);
        Lanes::Map(sum + s * strip) += weight * rows;
      }
    }
  }
}

void SparseHamiltonian::apply(const double* in, double* out, Index parts) const {
  Cancellation::throw_if_requested();
  const Index blocks = dimension_ / block_size_;
  const Index per_task = std::max<Index>(1, entries_per_task / block_size_);
  share_out((blocks + per_task - 1) / per_task, [&](Index task) {
    RealVector padded = RealVector::Zero(block_size_ + 3 * strip);
    RealVector sum(block_size_ + strip);
    for (Index block = task * per_task; block < std::min(blocks, (task + 1) * per_task); ++block) {
      for (Index part = 0; part < parts; ++part) {
        sum.setZero();
        add_block(real_, 1, block, in + part * dimension_, padded.data(), sum.data());
        if (parts == 2) {
          add_block(imaginary_, part == 0 ? -1 : 1, block, in + (1 - part) * dimension_,
                    padded.data(), sum.data());
        }
        std::copy_n(sum.data(), block_size_, out + part * dimension_ + block * block_size_);
      }
    }
  });
}

RealVector split_parts(const Vector& ket) {
  RealVector parts(2 * ket.size());
  for (Index i = 0; i < ket.size(); ++i) {
    parts(i) = ket(i).real();
    parts(ket.size() + i) = ket(i).imag();
  }
  return parts;
}

Vector joined_parts(const RealVector& parts, Index dimension) {
  Vector ket(dimension);
  for (Index i = 0; i < dimension; ++i)
    ket(i) = Complex(parts(i), parts.size() > dimension ? parts(dimension + i) : 0);
  return ket;
}

}  // namespace qroof::states
