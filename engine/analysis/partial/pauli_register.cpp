#include "engine/analysis/partial/pauli_register.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <numbers>

#include "engine/analysis/counts/readout.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::partial {
namespace {

/// A proof takes d operations for each of a setting's d strings.
constexpr Index most_register_qubits = 14;
constexpr Index most_register_outcomes = Index{1} << 20;

void check_register_size(Index qubits, Index settings) {
  if (qubits <= most_register_qubits && settings <= most_expectations &&
      settings << qubits <= most_register_outcomes)
    return;
  throw InputError(
      fmt::format("{} settings of {} qubits are too many: the limits are {} qubits, {} settings "
                  "and {} outcomes; {} gives "
                  "the state of some of the qubits",
                  settings, qubits, most_register_qubits, most_expectations, most_register_outcomes,
                  option_name("trace_out")));
}

/// Gives each row its amplitudes for the setting's outcomes, or with `back` undoes that.
void turn_rows(const std::string& setting, Matrix& rows, bool back) {
  constexpr double half_root = std::numbers::sqrt2 / 2;
  Index bit = rows.cols();
  for (const char letter : setting) {
    bit /= 2;
    const Complex phase = letter == 'Y' ? Complex(0, back ? 1 : -1) : Complex(1);
    const Complex before = back ? half_root : half_root * phase;
    const Complex after = back ? phase : 1;
    for (Index b = 0; b < rows.cols() && letter != 'Z'; ++b) {
      for (Index i = 0; i < rows.rows() && (b & bit) == 0; ++i) {
        const Complex zero = half_root * rows(i, b);
        const Complex one = before * rows(i, b + bit);
        rows(i, b) = zero + one;
        rows(i, b + bit) = after * (zero - one);
      }
    }
  }
}

RealVector chances_in(const std::string& setting, Matrix rows) {
  turn_rows(setting, rows, false);
  return rows.colwise().squaredNorm();
}

}  // namespace

void add_ranked_strings(const std::string& setting, RealVector chances,
                        std::vector<RankedString>& ranked) {
  walsh_transform(chances);
  const PauliMasks whole(setting);
  for (Index qubits = 1; qubits < chances.size(); ++qubits) {
    const auto kept = static_cast<std::uint64_t>(qubits);
    ranked.push_back({{whole.flips & kept, whole.signs & kept},
                      chances(qubits) < 0 ? -1.0 : 1.0,
                      std::abs(chances(qubits))});
  }
}

PauliRegister::PauliRegister(const Counts& data)
    : qubits(std::ssize(data.outcomes.front().letters)) {
  std::map<std::string, Index> places;
  for (const CountedOutcome& outcome : data.outcomes) {
    if (outcome.background > 0)
      throw InputError("accidentals are modelled only for up to seven qubits");
    const std::string setting = pauli_outcome(outcome.letters).first;
    if (places.emplace(setting, std::ssize(settings)).second) settings.push_back(setting);
  }
  check_register_size(qubits, std::ssize(settings));
  counts = RealVector::Zero(std::ssize(settings) * dimension());
  for (const CountedOutcome& outcome : data.outcomes) {
    const auto [setting, index] = pauli_outcome(outcome.letters);
    counts(places[setting] * dimension() + index) += outcome.count;
  }
  readout = data.readout;
  if (readout.size() == 1 && readout[0].rows() == 2) readout.resize(qubits, RealMatrix(readout[0]));
  check();
}

PauliRegister::PauliRegister(const PackedCounts& packed, Index dimension)
    : qubits(std::countr_zero(static_cast<std::uint64_t>(dimension))), counts(packed.counts) {
  check_register_size(qubits, counts.size() / dimension);
  if (qubits == 0 || dimension != this->dimension() || counts.size() % dimension != 0 ||
      std::ssize(packed.letters) != qubits * (counts.size() / dimension) ||
      packed.letters.find_first_not_of("XYZ") != std::string::npos ||
      !packed.readout.imag().isZero(0)) {
    throw InputError("the settings do not fit the counts");
  }
  for (Index at = 0; at < std::ssize(packed.letters); at += qubits)
    settings.push_back(packed.letters.substr(at, qubits));
  for (Index row = 0; row < packed.readout.rows(); row += 2) {
    readout.push_back(counts::checked_readout(
        packed.readout.middleRows(row, std::min<Index>(2, packed.readout.rows() - row)).real()));
  }
  check();
}

void PauliRegister::check() const {
  // Sums of such counts are still exact in a double.
  constexpr double largest_total = 1e15;
  // The inverse of a readout magnifies the noise and the rounding by as much.
  constexpr double least_contrast = 1e-4;
  if (!(counts.minCoeff() >= 0 && counts.sum() > 0 && counts.sum() <= largest_total) ||
      !counts::are_whole(counts)) {
    throw InputError(
        "the counts of more than seven qubits must be whole numbers, and not all zero");
  }
  const auto is_of_qubit = [](const RealMatrix& p) { return p.rows() == 2; };
  if (!readout.empty() &&
      (std::ssize(readout) != qubits || !std::ranges::all_of(readout, is_of_qubit))) {
    throw InputError(
        fmt::format("the readout of {} qubits must be one 2×2 matrix for each", qubits));
  }
  double contrast = 1;
  for (const RealMatrix& p : readout) contrast *= std::abs(p(0, 0) - p(0, 1));
  if (!(contrast > least_contrast)) throw InputError("the readout hardly tells 0 from 1");
}

PackedCounts PauliRegister::packed() const {
  PackedCounts data{.counts = counts, .one_rate = false, .partial = true};
  for (const std::string& setting : settings) data.letters += setting;
  if (!readout.empty()) data.readout.resize(2 * qubits, 2);
  for (Index q = 0; q < std::ssize(readout); ++q)
    data.readout.middleRows(2 * q, 2) = readout[q].cast<Complex>();
  return data;
}

RealVector PauliRegister::without_readout(RealVector x, bool transposed) const {
  Index bit = dimension();
  for (const RealMatrix& stated : readout) {
    bit /= 2;
    const RealMatrix p = transposed ? RealMatrix(stated.transpose()) : stated;
    const double determinant = p(0, 0) * p(1, 1) - p(0, 1) * p(1, 0);
    for (Index i = 0; i < x.size(); ++i) {
      if ((i & bit) != 0) continue;
      const double zero = x(i);
      x(i) = (p(1, 1) * zero - p(0, 1) * x(i + bit)) / determinant;
      x(i + bit) = (p(0, 0) * x(i + bit) - p(1, 0) * zero) / determinant;
    }
  }
  return x;
}

RealVector PauliRegister::scores_as_read(const RealVector& of_true_outcomes) const {
  return without_readout(of_true_outcomes, true);
}

std::vector<RankedString> PauliRegister::ranked_strings(const RealVector& some_counts) const {
  const RealVector corrected = without_readout(some_counts, false);
  std::vector<RankedString> ranked;
  for (Index g = 0; g < std::ssize(settings); ++g) {
    const RealVector own = corrected.segment(g * dimension(), dimension());
    add_ranked_strings(settings[g], own / (own.sum() + 1), ranked);
  }
  return ranked;
}

// The strings of a setting that stabilise the target form a group, and their mean is the projector.
PassingOutcomes::PassingOutcomes(const PauliRegister& data, const Vector& target,
                                 const RealVector& shots)
    : data_(data) {
  constexpr double stabilises = 1 - 1e-9;
  const Index d = data.dimension();
  sums_.dimension = d;
  for (Index g = 0; g < std::ssize(data.settings); ++g) {
    RealVector signs = chances_in(data.settings[g], target.transpose());
    walsh_transform(signs);
    for (double& x : signs) x = std::abs(x) > stabilises ? std::copysign(1.0, x) : 0;
    const double order = signs.cwiseAbs().sum();
    if (order <= 1 || shots(g * d) == 0) continue;
    signs /= order;
    std::vector<PauliTerm> terms;
    for (Index kept = 0; kept < d; ++kept) {
      if (signs(kept) == 0) continue;
      PauliTerm& term = terms.emplace_back(PauliTerm{signs(kept), data.settings[g]});
      for (Index q = 0; q < data.qubits; ++q) {
        if ((kept & (d >> (q + 1))) == 0) term.letters[q] = 'I';
      }
    }
    sums_.add_paulis(terms, 0);
    walsh_transform(signs);
    settings_.push_back(g);
    passes_.push_back(std::move(signs));
  }
}

RealVector PassingOutcomes::means(const Matrix& rows) const {
  RealVector found(size());
  for (Index j = 0; j < size(); ++j)
    found(j) = passes_[j].dot(chances_in(data_.settings[settings_[j]], rows));
  return found;
}

Matrix PassingOutcomes::apply(const RealVector& weights, const Matrix& rows) const {
  Matrix images = Matrix::Zero(rows.rows(), rows.cols());
  for (Index j = 0; j < size(); ++j) {
    if (weights(j) == 0) continue;
    Matrix turned = rows;
    turn_rows(data_.settings[settings_[j]], turned, false);
    for (Index b = 0; b < turned.cols(); ++b) turned.col(b) *= weights(j) * passes_[j](b);
    turn_rows(data_.settings[settings_[j]], turned, true);
    images += turned;
  }
  return images;
}

RealVector PassingOutcomes::scores(const RealVector& passing, const RealVector& failing) const {
  RealVector all = RealVector::Zero(data_.counts.size());
  for (Index j = 0; j < size(); ++j) {
    all.segment(settings_[j] * dimension(), dimension()) =
        failing(j) + (passing(j) - failing(j)) * passes_[j].array();
  }
  return all;
}

}  // namespace qroof::partial
