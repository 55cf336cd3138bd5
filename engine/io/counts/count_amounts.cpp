#include "engine/io/counts/count_amounts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {

Amounts::Amounts(const CountTable& table, double window) : table_(table) {
  find_amounts();
  if (amounts_.empty()) {
    for (const CountColumn* shots : table.with_role(Role::shots)) {
      if (is_constant(shots->cells) && Measurements(table).has_repeats()) continue;
      throw InputError(fmt::format(
          "it has '{}' but no counts; give {} if that is how often each outcome came, or {} if "
          "each row is one shot",
          excerpt(shots->title()), column_advice(Role::counts, shots->title()),
          column_advice(Role::ignore, shots->title())));
    }
    return;
  }
  time_ = only_series(Role::time);
  shots_ = only_series(Role::shots);
  const CountColumn& first = *amounts_[0].column;
  // Frequencies stand under the name of counts too.
  const auto are_fractions = [](const Series& series) {
    const std::vector<double>& values = series.numbers.values;
    return series.numbers.last_digit < 1 && *std::max_element(values.begin(), values.end()) <= 1;
  };
  if (kind_ == Role::counts && has_shots() && first.named_by_user == 0 &&
      std::all_of(amounts_.begin(), amounts_.end(), are_fractions)) {
    kind_ = Role::probability;
  }
  if (kind_ == Role::probability && !has_shots()) {
    throw InputError(fmt::format(
        "'{}' holds probabilities, which give counts only with their shots; add those, or name "
        "them with {}",
        excerpt(first.title()), column_advice(Role::shots, "NAME")));
  }
  if (kind_ == Role::rate && time_.column == nullptr && first.meaning.counted_in == 0) {
    throw InputError(fmt::format(
        "'{}' holds rates, which give counts only with their times; add those, name them with {}, "
        "or give {} if the numbers are raw counts",
        excerpt(first.title()), column_advice(Role::time, "NAME"),
        column_advice(Role::counts, first.title())));
  }
  find_background(window);
}

Amounts::Series Amounts::series_of(const CountColumn* column) const {
  const NameMeaning& meaning = column->meaning;
  const bool has_unit = meaning.unit != 0 && column->role != Role::counts;
  return {column, numbers_of_column(table_, *column), has_unit ? meaning.unit : 1};
}

Amounts::Series Amounts::only_series(Role role) const {
  const std::vector<const CountColumn*> columns = table_.with_role(role);
  for (const CountColumn* other : columns) {
    if (other->cells == columns[0]->cells) continue;
    throw InputError(fmt::format("'{}' and '{}' both give the {}; pass over one, as in {}",
                                 excerpt(columns[0]->title()), excerpt(other->title()),
                                 role_name(role), column_advice(Role::ignore, other->title())));
  }
  return columns.empty() ? Series{} : series_of(columns[0]);
}

void Amounts::find_amounts() {
  for (const Role role : {Role::probability, Role::rate, Role::counts}) {
    if (!table_.with_role(role).empty()) kind_ = role;
  }
  const std::vector<const CountColumn*> columns = table_.with_role(kind_);
  for (const CountColumn* column : columns) {
    const auto same_key = [&](const Series& other) {
      return column->meaning.key.empty() || other.column->meaning.key.empty() ||
             other.column->meaning.key == column->meaning.key;
    };
    if (std::any_of(amounts_.begin(), amounts_.end(), same_key)) {
      throw InputError(fmt::format("'{}' says the same as another {}; pass over one, as in {}",
                                   excerpt(column->title()), table_.column_word,
                                   column_advice(Role::ignore, column->title())));
    }
    amounts_.push_back(series_of(column));
  }
}

void Amounts::find_background(double window) {
  const std::vector<const CountColumn*> given = table_.with_role(Role::accidentals);
  for (const Series& amount : given.empty() ? std::vector<Series>{} : amounts_) {
    const auto own = std::find_if(given.begin(), given.end(), [&](const CountColumn* column) {
      return column->meaning.key == amount.column->meaning.key;
    });
    if (own == given.end() || given.size() != amounts_.size()) {
      throw InputError(fmt::format("the accidentals need one number for each count; or give {}",
                                   column_advice(Role::ignore, given.back()->title())));
    }
    if (kind_ != Role::counts && !(*own)->meaning.is_rate && (*own)->named_by_user == 0) {
      throw InputError(fmt::format(
          "'{}' has no unit; give {} if it is in that of '{}'", excerpt((*own)->title()),
          column_advice(Role::accidentals, (*own)->title()), excerpt(amount.column->title())));
    }
    accidentals_.push_back(series_of(*own));
  }
  given_window_ = window * nanosecond;
  if (!given.empty()) return;
  if (window == 0) window_ = only_series(Role::window);
  if (window == 0 && window_.column == nullptr) return;
  if (window_.column != nullptr && window_.column->meaning.unit == 0) {
    // No coincidence window is as long as a millisecond, or as short as a picosecond.
    window_.unit = window_.numbers.values[0] < 1e-3 ? 1 : nanosecond;
  }
  std::size_t qubits = table_.dims.size();
  for (const CountColumn* setting : table_.with_role(Role::setting))
    qubits += typical_label(setting->cells).size();
  for (const CountColumn* column : table_.with_role(Role::singles))
    singles_.push_back(series_of(column));
  if (singles_.size() != std::max<std::size_t>(qubits, 2) || amounts_.size() > 1) {
    throw InputError(fmt::format(
        "a coincidence window needs the singles of each qubit beside each count; name them with {}",
        column_advice(Role::singles, "NAME")));
  }
}

std::vector<const CountColumn*> Amounts::columns() const {
  std::vector<const CountColumn*> columns(std::max<std::size_t>(amounts_.size(), 1));
  for (std::size_t i = 0; i < amounts_.size(); ++i) columns[i] = amounts_[i].column;
  return columns;
}

double Amounts::seconds(std::size_t row, const Series& rate) const {
  if (time_.column != nullptr) return as_positive(time_.at(row), "time");
  for (const Series* series : {&rate, &amounts_.front()}) {
    if (series->column->meaning.counted_in > 0) return series->column->meaning.counted_in;
  }
  throw InputError(fmt::format("'{}' needs the time of each count; name it with {}",
                               excerpt(rate.column->title()), column_advice(Role::time, "NAME")));
}

double Amounts::background(std::size_t row, std::size_t column) const {
  const Series& amount = amounts_[column];
  // Without a unit of its own, a number is in that of the counts beside it.
  const auto events = [&](const Series& series) {
    if (series.column->meaning.is_rate) return series.at(row) * seconds(row, series);
    if (kind_ == Role::rate) return series.at(row) * amount.unit * seconds(row, amount);
    return kind_ == Role::probability ? series.at(row) * shots_.at(row) : series.at(row);
  };
  if (!accidentals_.empty()) return events(accidentals_[column]);
  if (singles_.empty()) return 0;
  std::vector<double> singles;
  singles.reserve(singles_.size());
  for (const Series& series : singles_) singles.push_back(events(series));
  return accidental_counts(singles, window_.column != nullptr ? window_.at(row) : given_window_,
                           seconds(row, singles_[0]));
}

Observation Amounts::at(std::size_t row, std::size_t column) const {
  if (amounts_.empty()) return {.count = 1};
  const Series& amount = amounts_[column];
  Observation seen{.count = amount.at(row),
                   .background = as_count(background(row, column), "number of accidentals")};
  if (has_shots()) {
    seen.exposure = as_positive(shots_.at(row), "number of shots");
  } else if (time_.column != nullptr) {
    seen.exposure = seconds(row, amount);
  }
  if (kind_ == Role::counts) return seen;
  if (kind_ == Role::probability && seen.count > 1)
    throw InputError(fmt::format("the probability {} is above 1", seen.count));
  const double scale = kind_ == Role::rate ? seconds(row, amount) : seen.exposure;
  seen.count = as_count(seen.count * scale);
  // What was a whole number before it was divided and printed is one again.
  constexpr double single_precision = 2e-7;
  const double rounding =
      0.5 * amount.numbers.last_digit * amount.unit * scale + single_precision * seen.count;
  if (std::abs(seen.count - std::round(seen.count)) <= rounding)
    seen.count = std::round(seen.count);
  return seen;
}

double Amounts::slack() const {
  // Probabilities may have been printed with two decimals.
  return kind_ == Role::counts && amounts_[0].numbers.last_digit == 1 ? 0 : 0.03;
}

std::string Amounts::advice_on_shots() const {
  if (kind_ == Role::probability) return "";
  return " If some shots gave none, give " + column_advice(Role::ignore, shots_.column->title());
}

}  // namespace qroof::count_formats
