#include "engine/io/counts/count_kwiat.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

namespace qroof::count_formats {
namespace {

struct KwiatShape {
  Index qubits;
  Index detectors;
  [[nodiscard]] Index coincidences() const { return detectors == 1 ? 1 : Index{1} << qubits; }
  [[nodiscard]] Index first_coincidence() const { return 1 + detectors * qubits; }
  [[nodiscard]] Index first_amplitude() const { return first_coincidence() + coincidences(); }
  [[nodiscard]] Index width() const { return first_amplitude() + 2 * qubits; }
};

/// No two shapes in this range have the same width.
KwiatShape kwiat_shape(const KwiatTable& table) {
  constexpr Index most_qubits = 7;
  const Index width = table.rows.empty() ? 0 : std::ssize(table.rows.front());
  for (Index qubits = 1; qubits <= most_qubits; ++qubits) {
    for (const Index detectors : {1, 2}) {
      if (const KwiatShape shape{qubits, detectors}; shape.width() == width) return shape;
    }
  }
  throw InputError(fmt::format(
      "found no counts: no labels such as HV, no Pauli settings, no projectors, and {} columns are "
      "not a table of the Kwiat library, which has 8 or 13 for two qubits. If another file has the "
      "settings, give {}",
      width, option_name("settings")));
}

bool all_equal(const Numbers& numbers) {
  return std::adjacent_find(numbers.begin(), numbers.end(), std::not_equal_to<>()) == numbers.end();
}

/// In nanoseconds, for each coincidence of a row.
Numbers windows_of(const KwiatTable& table, const KwiatShape& shape) {
  const Index needed = shape.coincidences();
  if (table.given_window > 0 || !table.corrects_accidentals || table.windows.empty())
    return Numbers(needed, table.given_window);
  if (table.windows.size() == 1) return Numbers(needed, table.windows[0]);
  if (std::ssize(table.windows) < needed)
    throw InputError(fmt::format("{} windows are needed", needed));
  return table.windows;
}

/// The singles come as the first detector of each qubit, and then the second of each.
double accidentals_of(const Numbers& row, const KwiatShape& shape, Index outcome, Complex window) {
  if (window == 0.0 || shape.qubits == 1) return 0;
  std::vector<double> singles;
  for (Index q = 0; q < shape.qubits; ++q) {
    const Index second = outcome >> (shape.qubits - 1 - q) & 1;
    singles.push_back(as_count(row[1 + q + second * shape.qubits], "number of singles"));
  }
  return accidental_counts(singles, as_positive(window, "window") * nanosecond, row[0].real());
}

}  // namespace

Matrix qubit_ket(Complex first, Complex second) {
  const double norm = std::hypot(std::abs(first), std::abs(second));
  if (!std::isnormal(norm)) throw InputError("the state of a qubit is zero or not finite");
  Matrix ket(2, 1);
  ket(0) = first / norm;
  ket(1) = second / norm;
  return ket;
}

Matrix orthogonal_ket(const Matrix& ket) {
  return qubit_ket(std::conj(ket(1)), -std::conj(ket(0)));
}

bool is_no_crosstalk(const Numbers& crosstalk) {
  const auto size = static_cast<std::size_t>(std::sqrt(static_cast<double>(crosstalk.size())));
  for (std::size_t i = 0; size > 1 && i < crosstalk.size(); ++i) {
    if (crosstalk[i] != (i % (size + 1) == 0 ? 1.0 : 0.0)) return false;
  }
  return size * size == crosstalk.size();
}

Matrix detected_kets(const std::vector<Matrix>& transmitted, Index outcome,
                     const Numbers& crosstalk) {
  const Index d = dimension_of_qubits(transmitted.size());
  const auto ideal = [&](Index index) {
    Matrix ket = Matrix::Ones(1, 1);
    Index bit = d;
    for (const Matrix& qubit : transmitted) {
      bit /= 2;
      ket = tensor_product(ket, (index & bit) != 0 ? orthogonal_ket(qubit) : qubit);
    }
    return ket;
  };
  if (is_no_crosstalk(crosstalk)) return ideal(outcome);
  if (std::ssize(crosstalk) != d * d)
    throw InputError(fmt::format("the crosstalk must be {0} × {0}", d));
  Matrix kets(d, d);
  double total = 0;
  for (Index j = 0; j < d; ++j) {
    const Complex entry = crosstalk[outcome * d + j];
    const double weight = entry == 0.0 ? 0 : as_positive(entry, "crosstalk");
    kets.col(j) = std::sqrt(weight) * ideal(j);
    total += weight;
  }
  return kets * (1 / std::sqrt(as_positive(total, "sum of a row of the crosstalk")));
}

Index BasisNumbers::of(const std::vector<Matrix>& qubits) {
  // With more axes than any complete set of bases has, the numbers no longer matter.
  constexpr std::size_t most_axes = 64;
  constexpr double rounding = 1e-12;
  std::vector<Index> basis;
  for (const Matrix& ket : qubits) {
    const auto axis = std::find_if(axes_.begin(), axes_.end(), [&](const Matrix& known) {
      const double overlap = std::norm(std::conj(known(0)) * ket(0) + std::conj(known(1)) * ket(1));
      return std::min(overlap, 1 - overlap) < rounding;
    });
    basis.push_back(axis - axes_.begin());
    if (axis == axes_.end() && axes_.size() < most_axes) axes_.push_back(ket);
  }
  return bases_.emplace(basis, std::ssize(bases_)).first->second;
}

Counts from_kwiat_table(const KwiatTable& table) {
  const KwiatShape shape = kwiat_shape(table);
  const Index d = dimension_of_qubits(shape.qubits);
  if ((table.qubits != 0 && table.qubits != shape.qubits) ||
      (table.detectors != 0 && table.detectors != shape.detectors)) {
    throw InputError(fmt::format(
        "the table is of {} qubits with {} detectors each, but its configuration is not",
        shape.qubits, shape.detectors));
  }
  const Numbers windows = windows_of(table, shape);
  const bool ideal = is_no_crosstalk(table.crosstalk);
  check_size(std::ssize(table.rows) * shape.coincidences() * (ideal ? 1 : d), d);
  // The library writes a single number for "none".
  const Numbers intensities =
      table.intensities.size() > 1 ? table.intensities : Numbers(table.rows.size(), 1);
  const Numbers efficiencies =
      table.efficiencies.size() > 1 && shape.detectors == 2 ? table.efficiencies : Numbers(d, 1);
  if (intensities.size() != table.rows.size()) {
    throw InputError(
        fmt::format("there are {} intensities for {} rows", intensities.size(), table.rows.size()));
  }
  if (std::ssize(efficiencies) < d) throw InputError(fmt::format("{} efficiencies are needed", d));

  Counts counts{.dims = Dims(shape.qubits, 2),
                .one_rate = shape.detectors == 1 || !ideal || !all_equal(efficiencies)};
  Numbers times;
  BasisNumbers bases;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const Numbers& row = table.rows[i];
    const std::string place = table.places.empty() ? fmt::format("row {}", i + 1) : table.places[i];
    at_place(place, [&] {
      if (std::ssize(row) != shape.width()) {
        throw InputError(fmt::format("it has {} numbers, where the first row has {}", row.size(),
                                     shape.width()));
      }
      std::vector<Matrix> transmitted;
      for (Index j = shape.first_amplitude(); j < shape.width(); j += 2)
        transmitted.push_back(qubit_ket(row[j], row[j + 1]));
      times.push_back(row[0]);
      const double exposure =
          as_positive(row[0], "time") * as_positive(intensities[i], "intensity");
      for (Index k = 0; k < shape.coincidences(); ++k) {
        const double weight = exposure * as_positive(efficiencies[k], "efficiency");
        counts.outcomes.push_back(
            {shape.detectors == 1 ? place
                                  : fmt::format("{}, detectors {:0{}b}", place, k, shape.qubits),
             std::sqrt(weight) * detected_kets(transmitted, k, table.crosstalk),
             as_count(row[shape.first_coincidence() + k]),
             shape.detectors == 1 ? bases.of(transmitted) : static_cast<Index>(i),
             accidentals_of(row, shape, k, windows[k])});
      }
    });
  }
  if (counts.one_rate && !all_equal(times) && !all_equal(intensities)) {
    counts.warnings.emplace_back(
        "both the times and the intensities vary; the rates follow their product");
  }
  return counts;
}

}  // namespace qroof::count_formats
