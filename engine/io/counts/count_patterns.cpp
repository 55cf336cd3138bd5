#include "engine/io/counts/count_patterns.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <set>
#include <utility>

#include "engine/io/counts/count_labels.hpp"

namespace qroof::count_formats {
namespace {

/// Fewer rows show any pattern by chance.
constexpr std::size_t fewest_for_a_pattern = 4;

/// Empty unless all are numbers.
std::vector<double> plain_values(const Words& cells) {
  std::vector<double> values;
  for (std::string cell : cells) {
    std::replace(cell.begin(), cell.end(), ',', '.');
    const std::optional<Complex> number = number_in(cell);
    if (!number || !formats::is_finite(*number)) return {};
    values.push_back(number->real());
  }
  return values;
}

template <class Test>
double share_of_steps(const std::vector<double>& values, Test test) {
  double passed = 0;
  for (std::size_t i = 1; i < values.size(); ++i) passed += test(values[i] - values[i - 1]) ? 1 : 0;
  return passed / static_cast<double>(values.size() - 1);
}

/// The number of different pairs of an id and the cell beside it.
std::size_t distinct_pairs(const std::vector<std::size_t>& ids, const Words& cells) {
  std::set<std::pair<std::size_t, std::string_view>> pairs;
  for (std::size_t row = 0; row < ids.size(); ++row) pairs.emplace(ids[row], cells[row]);
  return pairs.size();
}

std::size_t distinct_cells(const Words& cells) {
  return std::set<std::string_view>(cells.begin(), cells.end()).size();
}

}  // namespace

std::string typical_label(const Words& cells) {
  if (!mostly(cells, is_label)) return "";
  constexpr std::size_t looked_at = 200;
  std::map<std::pair<bool, std::size_t>, int> uses;
  std::string typical;
  int most = 0;
  for (std::size_t row = 0; row < std::min(cells.size(), looked_at); ++row) {
    if (!is_label(cells[row])) continue;
    const std::string label = canonical_label(cells[row]);
    if (const int use = ++uses[{is_pauli_setting(label), label.size()}]; use > most) {
      most = use;
      typical = label;
    }
  }
  return typical;
}

bool holds_bits(const Words& cells, std::size_t qubits) {
  bool has_all_bits = false;
  const bool are_bits = mostly(cells, [&](const std::string& cell) {
    std::string bare = bare_outcome(cell);
    if (bare.starts_with("0X")) return has_all_bits = true;
    if (formats::has_digit(bare)) std::erase_if(bare, [](char c) { return c == '+' || c == '-'; });
    const bool are_digits = bare.find_first_not_of("01") == bare.npos;
    const bool fits = !bare.empty() && bare.size() <= qubits &&
                      (are_digits || (!formats::has_digit(bare) &&
                                      (is_outcome_text(cell) || is_polarisation_label(cell))));
    has_all_bits |= fits && bare.size() == qubits;
    return fits;
  });
  // Indices from 0 to 3 are half bits, and small counts may be too.
  const bool has_other_digits =
      std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
        return formats::is_digits(cell) && cell[0] != '0' &&
               cell.find_first_not_of("01") != cell.npos;
      });
  return are_bits && has_all_bits && !has_other_digits;
}

bool is_constant(const Words& cells) {
  const auto all_are = [&](std::string_view value) {
    return std::all_of(cells.begin() + 1, cells.end(), [&](const auto& c) { return c == value; });
  };
  return all_are(cells.front()) || all_are("");
}

bool is_sequence(const Words& cells) {
  const std::vector<double> values = plain_values(cells);
  // The indices of four outcomes, over and over, have three such steps in four.
  return values.size() >= fewest_for_a_pattern &&
         share_of_steps(values, [](double step) { return step == 1; }) > 0.8 &&
         (values.front() <= 1 || std::is_sorted(values.begin(), values.end()));
}

bool is_clock(const Words& cells, std::size_t settings) {
  std::vector<double> values = plain_values(cells);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < fewest_for_a_pattern || 2 * values.size() < settings) return false;
  // A clock may start again for each state, or at midnight.
  constexpr double nearly_all = 0.85;
  const double rising = share_of_steps(values, [](double step) { return step > 0; });
  if (rising > nearly_all || rising < 1 - nearly_all) return true;
  // The rows may have been sorted by their labels.
  std::sort(values.begin(), values.end());
  const double mean = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  return share_of_steps(values, [&](double step) { return step > mean / 2; }) > nearly_all;
}

bool says_no(std::string_view cell) {
  return formats::is_any(formats::lowercase(cell), {"", "0", "0.0", "false", "no", "none", "null"});
}

bool names_angle(std::string_view name) {
  return formats::contains_any(formats::lowercase(name),
                               {"hwp", "qwp", "angle", "plate", "deg", "°", "theta", "λ/"});
}

Measurements::Measurements(const CountTable& table) {
  const auto settings = table.with_role(Role::setting);
  const auto outcomes = table.with_role(Role::outcome);
  const auto groups = table.with_role(Role::group);
  std::map<std::string, std::size_t> setting_ids;
  std::map<std::string, std::size_t> measurement_ids;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string key;
    for (const CountColumn* column : settings) key += formats::lowercase(column->cells[row]) + '\n';
    setting_.push_back(setting_ids.try_emplace(key, setting_ids.size()).first->second);
    for (const CountColumn* column : outcomes) key += column->cells[row] + '\n';
    for (const CountColumn* column : groups) key += column->cells[row] + '\n';
    measurement_.push_back(measurement_ids.try_emplace(key, measurement_ids.size()).first->second);
  }
  settings_ = setting_ids.size();
  measurements_ = measurement_ids.size();
}

bool Measurements::repeats_across(const Words& cells) const {
  return distinct_pairs(measurement_, cells) > measurements_;
}

bool Measurements::is_fixed_by_setting(const Words& cells) const {
  return distinct_pairs(setting_, cells) == settings_;
}

bool Measurements::is_split_by(const Words& cells) const {
  return distinct_pairs(setting_, cells) == settings_ * distinct_cells(cells) &&
         repeats_across(cells);
}

bool Measurements::has_several_states(const Words& cells) const {
  const std::size_t pairs = distinct_pairs(setting_, cells);
  return pairs > settings_ && (pairs > distinct_cells(cells) || settings_ == 1) &&
         repeats_across(cells);
}

}  // namespace qroof::count_formats
