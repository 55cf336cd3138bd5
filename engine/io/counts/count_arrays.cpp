// Counts beside an array of the measurement operators, or of the kets that they project on.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/host.hpp>

#include "engine/io/counts/count_formats.hpp"
#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/counts/count_labels.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

/// How an array holds one operator or ket for each count.
struct EffectShape {
  Index dimension;
  bool kets;
  bool counts_first;
};

std::string_view last_name(const Variable& variable) {
  return std::string_view(variable.name).substr(variable.name.rfind('.') + 1);
}

Index entries_of(const Shape& shape) { return formats::checked_size(shape); }

/// The counts' axes may come first, as from NumPy, or last, as from MATLAB, and may be merged.
std::optional<EffectShape> effect_shape(const Shape& whole, const Shape& of_counts,
                                        bool prefer_first) {
  const Shape shape = formats::without_unit_axes(whole);
  const Shape outer = formats::without_unit_axes(of_counts);
  for (const bool first : {prefer_first, !prefer_first}) {
    for (const Index axes : {2, 1}) {
      if (std::ssize(shape) <= axes) continue;
      const auto split = first ? shape.end() - axes : shape.begin() + axes;
      const Shape own = first ? Shape(split, shape.end()) : Shape(shape.begin(), split);
      const Shape rest = first ? Shape(shape.begin(), split) : Shape(split, shape.end());
      const bool merged = first && prefer_first && rest == Shape{entries_of(outer)};
      if (own.front() == own.back() && (rest == outer || merged))
        return EffectShape{own.front(), axes == 1, first};
    }
  }
  return std::nullopt;
}

template <class Test>
std::vector<const Variable*> variables_where(const Variables& variables, Test test) {
  std::vector<const Variable*> found;
  for (const Variable& variable : variables) {
    if (test(variable)) found.push_back(&variable);
  }
  return found;
}

std::string names_of(const std::vector<const Variable*>& variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable* variable : variables) {
    names.push_back(
        fmt::format("'{}' ({})", excerpt(variable->name), formats::format_shape(variable->shape)));
  }
  return excerpt(fmt::format("{}", fmt::join(names, ", ")), 300);
}

Numbers numbers_of_variable(const Variable& variable) {
  return at_place(fmt::format("'{}'", excerpt(variable.name)),
                  [&] { return formats::row_major_values(*variable.load()); });
}

const Variable& counts_variable(const Variables& variables, const std::string& wanted) {
  const auto arrays =
      variables_where(variables, [](const Variable& v) { return entries_of(v.shape) > 1; });
  const auto found = variables_where(variables, [&](const Variable& v) {
    return wanted.empty() ? entries_of(v.shape) > 1 && names_counts(last_name(v))
                          : v.name == wanted;
  });
  if (found.size() == 1) return *found.front();
  if (arrays.empty())
    throw InputError("found no counts: no labels such as HV, no Pauli settings, and no arrays");
  throw InputError(fmt::format(
      "it is not clear which of {} holds the counts; call it 'counts', or name it with {}",
      names_of(arrays), option_name("variable")));
}

const Variable& effects_variable(const Variables& variables, const Variable& counts,
                                 bool prefer_first) {
  auto found = variables_where(variables, [&](const Variable& v) {
    return &v != &counts && effect_shape(v.shape, counts.shape, prefer_first);
  });
  if (found.empty()) {
    throw InputError(
        fmt::format("no array beside {} has a projector, a POVM element or a ket for each count",
                    names_of({&counts})));
  }
  const auto all = found;
  std::erase_if(found, [&](const Variable* v) {
    return all.size() > 1 &&
           !formats::is_any(plain_name(last_name(*v)),
                            {"projectors", "povm", "effects", "operators", "kets"});
  });
  if (found.size() == 1) return *found.front();
  throw InputError(
      fmt::format("each of {} may be the measurements; call one 'projectors'", names_of(all)));
}

/// Makes a setting of each run of outcomes that adds up to a multiple of the identity. False if
/// some are left over.
bool split_into_settings(Counts& counts) {
  // Entries may have been saved with four digits.
  constexpr double complete_within = 2e-3;
  const Index d = counts.dimension();
  Matrix sum = Matrix::Zero(d, d);
  Index setting = 0;
  for (CountedOutcome& outcome : counts.outcomes) {
    outcome.setting = setting;
    multiply(outcome.kets, outcome.kets, sum, Product::adjoint_b | Product::add);
    const double mean = sum.trace().real() / static_cast<double>(d);
    if (!((sum - mean * Matrix::Identity(d, d)).norm() < complete_within * mean)) continue;
    sum.setZero();
    ++setting;
  }
  return counts.outcomes.back().setting < setting && setting > 1;
}

Counts from_kwiat_array(const Variable& variable, const Variables& variables) {
  const Numbers numbers = numbers_of_variable(variable);
  KwiatTable table;
  for (auto row = numbers.begin(); row != numbers.end(); row += variable.shape[1]) {
    table.rows.emplace_back(row, row + variable.shape[1]);
  }
  for (const Variable& other : variables) {
    const std::string name = plain_name(last_name(other));
    if (name == "intensity" || name == "intensities")
      table.intensities = numbers_of_variable(other);
    if (name == "efficiency") table.efficiencies = numbers_of_variable(other);
    if (name == "crosstalk") table.crosstalk = numbers_of_variable(other);
  }
  return from_kwiat_table(table);
}

/// A list of polarisation labels, one for each count, or of Pauli settings, one for each row.
std::optional<Counts> from_listed_labels(const Variables& variables, const Variable& seen,
                                         const Numbers& numbers) {
  for (const Variable& variable : variables) {
    const Words& labels = variable.words;
    const bool pauli = seen.shape.size() == 2 && std::ssize(labels) == seen.shape[0] &&
                       !labels.empty() && is_pauli_setting(labels[0]);
    if (!pauli &&
        (labels.size() != numbers.size() || labels.empty() || !is_polarisation_label(labels[0])))
      continue;
    const std::size_t width = numbers.size() / labels.size();
    LabelledCounts labelled;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const std::string& label = labels[i / width];
      at_place(fmt::format("{}[{}]", excerpt(variable.name), i / width), [&] {
        if (!pauli) return labelled.add_projection(label, as_count(numbers[i]), 1);
        if (static_cast<Index>(width) != dimension_of_qubits(bare_label(label).size()))
          throw InputError("it needs a count for each outcome");
        labelled.add_outcome(label, fmt::format("0x{:x}", i % width), as_count(numbers[i]));
      });
    }
    return std::move(labelled).finish();
  }
  return std::nullopt;
}

/// Applies the times and the dims, and warns of what else has a number for each count.
void use_companions(const Variables& variables, const Variable& seen, Counts& counts) {
  const Index n = std::ssize(counts.outcomes);
  for (const Variable& variable : variables) {
    const Index size = entries_of(variable.shape);
    if (&variable == &seen || variable.shape.empty() || !variable.words.empty()) continue;
    if (plain_name(last_name(variable)) == "dims") {
      counts.dims.clear();
      for (const Complex d : numbers_of_variable(variable)) {
        if (!(d.real() >= 1 && d.real() <= max_counted_entries) || d != std::floor(d.real())) {
          throw InputError("'dims' must be positive integers");
        }
        counts.dims.push_back(static_cast<Index>(d.real()));
      }
    } else if (names_times(last_name(variable)) && size > 1) {
      const Shape outer = formats::without_unit_axes(seen.shape);
      if (formats::without_unit_axes(variable.shape) != outer && size != outer.front()) {
        throw InputError(fmt::format("{} needs a time for each count, or for each row of them",
                                     names_of({&variable})));
      }
      const Numbers times = numbers_of_variable(variable);
      for (Index i = 0; i < n; ++i)
        counts.outcomes[i].kets *= std::sqrt(as_positive(times[i / (n / size)], "time"));
    } else if (size == n) {
      counts.warnings.push_back(fmt::format("{} is not used", names_of({&variable})));
    }
  }
}

}  // namespace

Counts from_arrays(const Variables& variables, const std::string& wanted) {
  for (const Variable& variable : variables) {
    const bool named = wanted.empty() && plain_name(last_name(variable)) == "tomoinput";
    if (variable.shape.size() == 2 && entries_of(variable.shape) > 0 &&
        (named || variables.size() == 1))
      return from_kwiat_array(variable, variables);
  }
  const Variable& seen = counts_variable(variables, wanted);
  const Numbers numbers = numbers_of_variable(seen);
  if (std::optional<Counts> labelled = from_listed_labels(variables, seen, numbers)) {
    if (labelled->one_rate) use_companions(variables, seen, *labelled);
    return std::move(*labelled);
  }
  const bool prefer_first = !seen.load()->column_major;
  const Variable& effects = effects_variable(variables, seen, prefer_first);
  const EffectShape shape =
      effect_shape(effects.shape, seen.shape, prefer_first).value_or(EffectShape{});
  const Index n = std::ssize(numbers);
  if (n == 0 || shape.dimension == 0) throw InputError("it holds no counts");
  const Index d = shape.dimension;
  const Index columns = shape.kets ? 1 : d;
  check_size(std::max(n, d) * columns, d);
  const Numbers entries = numbers_of_variable(effects);

  Counts counts;
  Matrix effect(d, columns);
  for (Index i = 0; i < n; ++i) {
    for (Index k = 0; k < d * columns; ++k) {
      effect(k / columns, k % columns) =
          entries[shape.counts_first ? i * d * columns + k : k * n + i];
    }
    const std::string label = fmt::format("{}[{}]", excerpt(effects.name), i);
    at_place(label, [&] {
      counts.outcomes.push_back(
          {label, shape.kets ? effect : kets_of_effect(effect), as_count(numbers[i])});
    });
  }
  use_companions(variables, seen, counts);
  counts.one_rate = !split_into_settings(counts);
  if (counts.one_rate) {
    for (CountedOutcome& outcome : counts.outcomes) outcome.setting = 0;
  }
  return counts;
}

}  // namespace qroof::count_formats
