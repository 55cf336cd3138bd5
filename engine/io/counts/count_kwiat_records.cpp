// The Kwiat library's JSON, which has a record for each combination of detectors.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/io/counts/count_kwiat.hpp"

namespace qroof::count_formats {
namespace {

/// The coincidences of all qubits.
double full_coincidences(const KwiatRecord& record, Index d) {
  const Index size = std::ssize(record.counts);
  if (size >= d - 1) return as_count(record.counts[d - 2]);
  if (size == 1 || size == std::ssize(record.states) + 1) return as_count(record.counts.back());
  throw InputError(
      fmt::format("it needs {} counts: the singles, and then the coincidences", d - 1));
}

double accidentals_of_record(const KwiatRecord& record, double window) {
  if (!record.accidentals.empty())
    return as_count(record.accidentals.back(), "number of accidentals");
  const std::size_t qubits = record.states.size();
  if (window == 0 || qubits == 1) return 0;
  if (record.counts.size() <= qubits) throw InputError("a coincidence window needs the singles");
  std::vector<double> singles;
  for (std::size_t q = 0; q < qubits; ++q) singles.push_back(as_count(record.counts[q]));
  return accidental_counts(singles, window * nanosecond, record.time);
}

/// The kets of a qubit's projector, or of the mixed state that stands for it.
Matrix kets_of_state(const Numbers& state) {
  if (state.size() == 2) return qubit_ket(state[0], state[1]);
  if (state.size() != 4) throw InputError("a measurement state needs 2 or 2 × 2 numbers");
  const double trace = as_positive((state[0] + state[3]).real(), "trace of a measurement state");
  return kets_of_effect(ConstMatrixView(state.data(), 2, 2).transpose() * (1 / trace));
}

Numbers whole_crosstalk(const KwiatRecords& file, std::size_t qubits) {
  if (!file.crosstalk_per_qubit) return file.crosstalk;
  if (file.crosstalk.size() != 4 * qubits)
    throw InputError("the crosstalk needs 2 × 2 numbers for each qubit");
  // Read by columns, every factor is transposed, and so their product is stored by rows.
  Matrix whole = Matrix::Ones(1, 1);
  for (std::size_t q = 0; q < qubits; ++q)
    whole = tensor_product(whole, ConstMatrixView(&file.crosstalk[4 * q], 2, 2));
  return {whole.data(), whole.data() + whole.size()};
}

/// What depends on which detectors a record used. Versions of the library count them from 0 or 1.
class KwiatDetectors {
 public:
  KwiatDetectors(const KwiatRecords& file, std::size_t qubits)
      : file_(file), lowest_(qubits, INFINITY) {
    for (const KwiatRecord& record : file.records) {
      for (std::size_t q = 0; q < std::min(qubits, record.detectors.size()); ++q) {
        lowest_[q] = std::min(lowest_[q], record.detectors[q].real());
      }
    }
  }

  /// Whether the qubit went to the second of its detectors.
  [[nodiscard]] bool reflected(const KwiatRecord& record, std::size_t qubit) const {
    return file_.two_detectors && number(record, qubit) > lowest_[qubit];
  }

  [[nodiscard]] double efficiency(const KwiatRecord& record) const {
    const auto count = static_cast<double>(2 * lowest_.size());
    const double first = *std::min_element(lowest_.begin(), lowest_.end());
    double index = 0;
    bool known = std::pow(count, static_cast<double>(lowest_.size())) ==
                 static_cast<double>(file_.efficiencies.size());
    for (std::size_t q = 0; q < lowest_.size(); ++q) {
      const double detector = number(record, q) - first;
      known = known && detector < count && detector == std::floor(detector);
      index = index * count + detector;
    }
    if (!known) throw InputError("'relative_efficiency' has no entry for its detectors");
    return as_positive(file_.efficiencies[static_cast<std::size_t>(index)], "efficiency");
  }

 private:
  [[nodiscard]] double number(const KwiatRecord& record, std::size_t qubit) const {
    if (record.detectors.size() == lowest_.size()) return record.detectors[qubit].real();
    throw InputError("'detectors_used' needs a detector for each qubit");
  }

  const KwiatRecords& file_;
  std::vector<double> lowest_;
};

}  // namespace

Counts from_kwiat_records(const KwiatRecords& file) {
  if (file.records.empty()) throw InputError("it holds no counts");
  const std::size_t qubits = file.records.front().states.size();
  const Index d = dimension_of_qubits(qubits);
  const Numbers crosstalk = whole_crosstalk(file, qubits);
  const bool ideal = is_no_crosstalk(crosstalk);
  // An identity matrix is a placeholder: it would give every pair of detectors no efficiency.
  const bool unequal = file.two_detectors && !is_no_crosstalk(file.efficiencies);
  const KwiatDetectors detectors(file, qubits);

  Counts counts{.dims = Dims(qubits, 2)};
  BasisNumbers bases;
  Index all_kets = 0;
  for (const KwiatRecord& record : file.records) {
    at_place(fmt::format("record {}", counts.outcomes.size() + 1), [&] {
      if (record.states.size() != qubits)
        throw InputError(fmt::format("its basis is not of {} qubits", qubits));
      Matrix kets = Matrix::Ones(1, 1);
      std::vector<Matrix> transmitted;
      Index outcome = 0;
      for (std::size_t q = 0; q < qubits; ++q) {
        const Matrix qubit = kets_of_state(record.states[q]);
        if (!ideal && qubit.cols() > 1)
          throw InputError("mixed measurement states cannot have crosstalk");
        const bool reflected = !ideal && detectors.reflected(record, q);
        kets = tensor_product(kets, qubit);
        transmitted.push_back(
            reflected ? orthogonal_ket(qubit)
                      : qubit_ket(qubit(0, qubit.cols() - 1), qubit(1, qubit.cols() - 1)));
        outcome = 2 * outcome + (reflected ? 1 : 0);
      }
      if (!ideal) kets = detected_kets(transmitted, outcome, crosstalk);
      check_size(all_kets += kets.cols(), d);
      const double weight =
          record.time * record.intensity * (unequal ? detectors.efficiency(record) : 1);
      counts.outcomes.push_back({record.label, std::sqrt(weight) * kets,
                                 full_coincidences(record, d), bases.of(transmitted),
                                 accidentals_of_record(record, file.window)});
    });
  }
  return counts;
}

}  // namespace qroof::count_formats
