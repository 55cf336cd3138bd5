// Reads a table by the roles of its columns.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <qroof/formats/characters.hpp>
#include <qroof/host.hpp>
#include <utility>

#include "engine/io/counts/count_amounts.hpp"
#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/counts/count_table.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

using Columns = std::vector<const CountColumn*>;

bool has_amounts(const CountTable& table) {
  return std::any_of(table.columns.begin(), table.columns.end(),
                     [](const CountColumn& column) { return is_amount(column.role); });
}

void require_understood(const CountTable& table) {
  const Columns unknown = table.with_role(Role::unknown);
  if (unknown.empty()) return;
  const auto doubted = std::find_if(unknown.begin(), unknown.end(),
                                    [](const CountColumn* c) { return !c->doubt.empty(); });
  if (doubted != unknown.end()) {
    throw InputError(fmt::format("the {} '{}' {}", table.column_word, excerpt((*doubted)->title()),
                                 (*doubted)->doubt));
  }
  Words names;
  for (const CountColumn* column : unknown) names.push_back(excerpt(column->title()));
  const std::string list = excerpt(fmt::format("'{}'", fmt::join(names, "', '")), 200);
  const std::string last = unknown.back()->title();
  const std::string ignore = column_advice(Role::ignore, unknown.size() > 1 ? "*" : last);
  if (!has_amounts(table)) {
    throw InputError(fmt::format(
        "it is not clear which {0} holds the counts, or what {1} may be; give {2} for example, and "
        "{3} to pass over what does not matter",
        table.column_word, list, column_advice(Role::counts, last), ignore));
  }
  throw InputError(fmt::format(
      "the {}{} {} may change the answer, but {} not understood; pass over {} with {}, or give a "
      "role such as time, shots, accidentals or group, as in {}",
      table.column_word, unknown.size() > 1 ? "s" : "", list, unknown.size() > 1 ? "are" : "is",
      unknown.size() > 1 ? "them" : "it", ignore, column_advice(Role::time, last)));
}

/// The last letter or digit of each name, if those number the qubits as in "basis_a, basis_b".
std::string qubit_tags(const Columns& columns) {
  std::string tags;
  for (const CountColumn* column : columns) {
    const std::string name = formats::lowercase(column->name);
    const std::string first = formats::lowercase(columns[0]->name);
    if (name.empty() || column->named_by_user > 0 || name.size() != first.size() ||
        !name.starts_with(first.substr(0, first.size() - 1))) {
      return "";
    }
    tags += name.back();
  }
  return tags;
}

/// Makes a setting of each run of outcomes that adds up to a multiple of the identity. If some are
/// left over, all share one rate.
void split_into_settings(Counts& counts) {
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
  counts.one_rate = counts.outcomes.back().setting == setting || setting < 2;
  if (!counts.one_rate) return;
  for (CountedOutcome& outcome : counts.outcomes) outcome.setting = 0;
}

Index reversed_bits(Index bits, std::size_t qubits) {
  Index reversed = 0;
  for (std::size_t q = 0; q < qubits; ++q, bits /= 2) reversed = 2 * reversed + bits % 2;
  return reversed;
}

/// One count, with what it is a count of.
struct CountEntry {
  std::size_t row;
  std::string label;
  Index outcome;  ///< negative if the label says it all
  Observation seen;
};

class TableReader {
 public:
  TableReader(const CountTable& table, const CountFileOptions& options)
      : table_(table),
        reverse_bits_(options.reverse_bits),
        settings_(table.with_role(Role::setting)),
        outcomes_(table.with_role(Role::outcome)),
        amounts_(table, options.window) {
    order_qubits();
    for (const CountColumn* column : amounts_.columns()) {
      const std::string key = column == nullptr ? "" : column->meaning.key;
      keys_.push_back(key);
      // Across a grid of polarisations, a key is the rest of the label.
      keys_end_labels_ |=
          is_polarisation_label(key) &&
          (settings_.empty() || !is_pauli_setting(typical_label(settings_[0]->cells)));
      notation_.notice(bare_outcome(key));
    }
    for (std::size_t row = 0; row < table.rows(); ++row) notation_.notice(outcome_text(row));
    if (reverse_bits_ && outcomes_.empty() && (keys_[0].empty() || keys_end_labels_)) {
      throw InputError(fmt::format("it has no outcomes whose bits {} could reverse",
                                   option_name("reverse_bits", true)));
    }
  }

  [[nodiscard]] std::vector<Counts> read() const {
    const Columns columns = table_.with_role(Role::group);
    std::vector<std::pair<std::string, std::vector<std::size_t>>> groups;
    std::map<Words, std::size_t> places;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      Words parts;
      if (!table_.label.empty()) parts.push_back(table_.label);
      for (const CountColumn* column : columns) {
        const bool is_named = column->origin == CountColumn::Origin::data && !column->name.empty();
        parts.push_back((is_named ? column->name + "=" : "") + column->cells[row]);
      }
      const auto [place, is_new] = places.try_emplace(parts, groups.size());
      if (is_new) groups.push_back({excerpt(fmt::format("{}", fmt::join(parts, ",")), 200), {}});
      groups[place->second].second.push_back(row);
    }
    std::vector<Counts> all;
    Index kets = 0;
    for (const auto& [label, rows] : groups) {
      Counts& counts =
          all.emplace_back(table_.operators.empty() ? of_labels(rows) : of_operators(rows));
      counts.label = label;
      counts.readout = table_.readout;
      counts.digits_reversed = reverse_bits_;
      // All groups together may take a few times the memory of the largest that can be fitted.
      constexpr Index largest_groups = 8;
      for (const CountedOutcome& outcome : counts.outcomes) kets += outcome.kets.size();
      if (kets > largest_groups * max_counted_entries)
        throw InputError("its groups of counts are too many to hold at once; split the file");
    }
    return all;
  }

 private:
  /// Pairs each qubit's outcome with its setting by their names, if both have a column.
  void order_qubits() {
    const std::string of_settings = qubit_tags(settings_);
    const std::string of_outcomes = qubit_tags(outcomes_);
    if (of_settings.size() < 2) return;
    if (of_outcomes.size() == of_settings.size() &&
        std::is_permutation(of_settings.begin(), of_settings.end(), of_outcomes.begin())) {
      for (Columns* columns : {&settings_, &outcomes_}) {
        std::sort(columns->begin(), columns->end(), [](const auto* a, const auto* b) {
          return formats::lowercase(a->name) < formats::lowercase(b->name);
        });
      }
    } else if (outcomes_.size() == 1 && !std::is_sorted(of_settings.begin(), of_settings.end())) {
      throw InputError(fmt::format(
          "it is not clear whether '{}' belongs to the first bit of an outcome; name the settings "
          "in the order of the bits, each as in {}",
          excerpt(settings_[0]->name), column_advice(Role::setting, settings_[0]->name)));
    }
  }

  [[nodiscard]] std::string outcome_text(std::size_t row) const {
    std::string text;
    for (const CountColumn* column : outcomes_) {
      const std::string part = bare_outcome(column->cells[row]);
      if (part.empty()) throw InputError(table_.places[row] + ": the outcome is missing");
      text += part;
    }
    return text;
  }

  [[nodiscard]] CountEntry entry(std::size_t row, std::size_t amount) const {
    std::string text;
    for (const CountColumn* column : settings_) {
      if (column->cells[row].empty()) throw InputError("the label is missing");
      text += column->cells[row];
    }
    if (keys_end_labels_) text += keys_[amount];
    CountEntry entry{row, canonical_label(text), -1, amounts_.at(row, amount)};
    if (entry.label.empty()) {
      throw InputError(
          fmt::format("unknown label '{}'; it needs one of H, V, D, A, R and L, or of X, Y and Z, "
                      "for each qubit",
                      excerpt(text)));
    }
    const std::string outcome =
        outcome_text(row) + (keys_end_labels_ ? "" : bare_outcome(keys_[amount]));
    if (outcome.empty() && is_pauli_setting(entry.label)) refuse_expectations();
    if (outcome.empty()) return entry;
    entry.outcome = notation_.index_of(outcome, entry.label);
    if (keys_.size() > 1 && !keys_end_labels_ &&
        keys_.size() != std::size_t{1} << entry.label.size()) {
      throw InputError(fmt::format("it has {} counts, but {} has {} outcomes", keys_.size(),
                                   entry.label, Index{1} << entry.label.size()));
    }
    if (reverse_bits_) entry.outcome = reversed_bits(entry.outcome, entry.label.size());
    return entry;
  }

  /// Whether the outcomes of a setting were counted one after another, and not equally long.
  [[nodiscard]] bool has_unequal_exposures(const std::vector<CountEntry>& entries) const {
    std::map<std::string, std::map<Index, double>> exposures;
    bool has_records = false;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      exposures[entries[i].label][entries[i].outcome] += entries[i].seen.exposure;
      if (i == 0 || table_.places[entries[i].row] != table_.places[entries[i - 1].row]) continue;
      if (entries[i].seen.exposure != entries[i - 1].seen.exposure) return true;
      has_records = true;
    }
    // A record of several outcomes leaves out those that never came, so their sums would differ.
    if (has_records) return false;
    return std::any_of(exposures.begin(), exposures.end(), [](const auto& setting) {
      const double first = setting.second.begin()->second;
      return std::any_of(setting.second.begin(), setting.second.end(), [&](const auto& outcome) {
        return std::abs(outcome.second - first) > 1e-9 * first;
      });
    });
  }

  /// The counts of a setting must add up to its shots, as often as it was repeated.
  void check_shots(const std::vector<CountEntry>& entries) const {
    std::map<std::string, std::pair<double, const CountEntry*>> sums;
    double total = 0;
    for (const CountEntry& entry : entries) {
      auto& [sum, first] = sums.try_emplace(entry.label, 0, &entry).first->second;
      if (first->seen.exposure != entry.seen.exposure) return;
      sum += entry.seen.count;
      total += entry.seen.count;
    }
    for (const auto& [label, found] : sums) {
      const auto [sum, first] = found;
      const double shots = first->seen.exposure;
      const double repeats = std::max(1.0, std::round(sum / shots));
      if (std::abs(sum - repeats * shots) <= amounts_.slack() * shots || total == shots) continue;
      throw InputError(
          fmt::format("{}: the counts of {} add up to {:g}, and not to its {:g} shots; is an "
                      "outcome missing?{}",
                      table_.places[first->row], label, sum, shots, amounts_.advice_on_shots()));
    }
  }

  [[nodiscard]] Counts of_labels(const std::vector<std::size_t>& rows) const {
    std::vector<CountEntry> entries;
    for (const std::size_t row : rows) {
      for (std::size_t amount = 0; amount < keys_.size(); ++amount)
        entries.push_back(at_place(table_.places[row], [&] { return entry(row, amount); }));
    }
    const bool is_pauli = is_pauli_setting(entries[0].label);
    const bool one_at_a_time =
        is_pauli && amounts_.has_exposure() && has_unequal_exposures(entries);
    LabelledCounts counts;
    for (const CountEntry& entry : entries) {
      at_place(table_.places[entry.row], [&] {
        if (is_pauli_setting(entry.label) && !one_at_a_time)
          return counts.add_outcome(entry.label, entry.outcome, entry.seen);
        counts.add_projection(outcome_label(entry.label, std::max<Index>(entry.outcome, 0)),
                              entry.seen);
      });
    }
    if (is_pauli && !one_at_a_time && amounts_.has_shots()) check_shots(entries);
    return std::move(counts).finish();
  }

  [[nodiscard]] Counts of_operators(const std::vector<std::size_t>& rows) const {
    if (settings_.size() != 1 || settings_[0]->named_by_user > 0)
      throw InputError("the operators are the settings, so no other can be named");
    Counts counts{.dims = table_.dims};
    for (const std::size_t row : rows) {
      const std::string& index = settings_[0]->cells[row];
      const Observation seen = at_place(table_.places[row], [&] { return amounts_.at(row, 0); });
      counts.outcomes.push_back(
          {.label = fmt::format("{}[{}]", excerpt(settings_[0]->name), index),
           .kets = std::sqrt(seen.exposure) * table_.operators[std::stoul(index)],
           .count = seen.count,
           .background = seen.background});
    }
    split_into_settings(counts);
    return counts;
  }

  const CountTable& table_;
  bool reverse_bits_;
  Columns settings_;
  Columns outcomes_;
  Amounts amounts_;
  Words keys_;  ///< of each column of amounts
  bool keys_end_labels_ = false;
  OutcomeNotation notation_;
};

}  // namespace

std::vector<Counts> counts_of_table(const CountTable& table, const CountFileOptions& options) {
  const Columns settings = table.with_role(Role::setting);
  const bool has_keys = std::any_of(table.columns.begin(), table.columns.end(), [](const auto& c) {
    return is_amount(c.role) && !c.meaning.key.empty();
  });
  const bool has_outcomes = has_keys || !table.with_role(Role::outcome).empty();
  const bool is_pauli = !settings.empty() && is_pauli_setting(typical_label(settings[0]->cells));
  const Columns unknown = table.with_role(Role::unknown);
  const bool may_have_outcomes = std::any_of(unknown.begin(), unknown.end(), [](const auto* c) {
    return mostly(c->cells, is_outcome_text) && !is_constant(c->cells);
  });
  if (is_pauli && !has_outcomes && !may_have_outcomes) refuse_expectations();
  if (is_pauli && !has_outcomes) {
    throw InputError(fmt::format("it is not clear which {} holds the outcomes; name it as in {}",
                                 table.column_word,
                                 column_advice(Role::outcome, unknown[0]->title())));
  }
  require_understood(table);
  if (settings.empty() && !has_keys) {
    throw InputError(fmt::format("it has no labels that say what was measured; give them with {}",
                                 option_name("settings")));
  }
  if (!has_amounts(table) && !(is_pauli && has_outcomes))
    throw InputError("found no counts beside the labels");
  return TableReader(table, options).read();
}

}  // namespace qroof::count_formats
