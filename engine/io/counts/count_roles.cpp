// Gives each column its role: by the user's choice, else by its name, else by what it holds.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <qroof/formats/characters.hpp>
#include <set>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/counts/count_rows.hpp"
#include "engine/io/counts/count_table.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

using Origin = CountColumn::Origin;
using ColumnList = std::vector<CountColumn*>;

/// Its steps go in the order of their declaration, and each sees only the columns still open.
class RoleFinder {
 public:
  explicit RoleFinder(CountTable& table) : table_(table) {}

  void run(const ColumnChoices& choices) {
    for (CountColumn& column : table_.columns) column.meaning = meaning_of(column.name);
    apply(choices);
    find_settings();
    find_column_for_each_outcome();
    follow_names();
    find_outcomes();
    const Measurements measurements(table_);
    check_times(measurements);
    find_groups(measurements);
    find_counts(Measurements(table_));
    pass_over_the_rest(Measurements(table_));
    const bool ignores_rest = std::any_of(choices.begin(), choices.end(), [](const auto& choice) {
      return choice.role == Role::ignore && choice.name == "*";
    });
    for (CountColumn& column : table_.columns) {
      if (ignores_rest && column.role == Role::unknown) column.role = Role::ignore;
    }
  }

 private:
  template <class Test>
  ColumnList open_where(Test test) {
    ColumnList found;
    for (CountColumn& column : table_.columns) {
      if (column.role == Role::unknown && column.doubt.empty() && test(column))
        found.push_back(&column);
    }
    return found;
  }
  ColumnList open() {
    return open_where([](const CountColumn&) { return true; });
  }
  ColumnList named(Role role) {
    return open_where([&](const CountColumn& column) {
      return column.meaning.role == role && column.meaning.key.empty();
    });
  }
  static void give(const ColumnList& columns, Role role) {
    for (CountColumn* column : columns) column->role = role;
  }
  [[nodiscard]] bool has(Role role) const { return !table_.with_role(role).empty(); }
  [[nodiscard]] bool has_amount() const {
    return has(Role::counts) || has(Role::rate) || has(Role::probability);
  }

  void apply(const ColumnChoices& choices) {
    int place = 0;
    for (const ColumnChoice& choice : choices) {
      ++place;
      bool applies = false;
      Words names;
      for (CountColumn& column : table_.columns) {
        names.push_back(excerpt(column.title()));
        if (!choice.applies_to(column.name, column.number)) continue;
        column.role = choice.role;
        column.named_by_user = place;
        applies = true;
      }
      if (!applies && choice.role != Role::ignore)
        throw InputError(unknown_name(table_.column_word, choice.name, names));
    }
  }

  void find_settings() {
    if (!has(Role::setting)) give(columns_of_settings(), Role::setting);
    if (!table_.operators.empty()) return;
    // The keys of a row of a grid are only the end of the label.
    const bool qubit_keys = table_.column_word == "key";
    give(open_where([&](const CountColumn& column) {
           return qubit_keys && column.name == "index" && typical_label(column.cells).size() == 1;
         }),
         Role::setting);
    split_outcomes_off_labels();
    for (const CountColumn* column : table_.with_role(Role::setting)) {
      const std::string label = typical_label(column->cells);
      is_pauli_ = is_pauli_setting(label);
      qubits_ += label.size();
    }
  }

  void split_outcomes_off_labels() {
    const auto has_outcome = [](const std::string& cell) {
      return !outcome_in_label(cell).empty();
    };
    for (CountColumn& column : table_.columns) {
      if (column.role != Role::setting ||
          std::none_of(column.cells.begin(), column.cells.end(), has_outcome))
        continue;
      CountColumn outcomes{.name = column.title() + " (its end)", .role = Role::outcome};
      for (std::string& cell : column.cells) {
        outcomes.cells.push_back(outcome_in_label(cell));
        if (has_outcome(cell)) cell = canonical_label(cell);
      }
      return table_.columns.push_back(std::move(outcomes));
    }
  }

  /// One with whole labels, or one for each qubit.
  ColumnList columns_of_settings() {
    ColumnList found = open_where([](const CountColumn& column) {
      return column.origin != Origin::position && !typical_label(column.cells).empty();
    });
    const auto prefer = [&](auto test) {
      if (std::any_of(found.begin(), found.end(), test))
        std::erase_if(found, [&](const CountColumn* column) { return !test(column); });
    };
    const auto label = [](const CountColumn* column) { return typical_label(column->cells); };
    prefer([](const CountColumn* column) { return !is_constant(column->cells); });
    prefer([](const auto* c) { return c->meaning.role == Role::setting && !c->meaning.is_vague; });
    prefer([&](const CountColumn* column) { return is_pauli_setting(label(column)); });
    prefer([&](const CountColumn* column) { return label(column).size() > 1; });
    if (found.size() > 1 && label(found[0]).size() > 1) {
      // Both may be the prepared state, or a part of the label.
      for (CountColumn* column : found) {
        column->doubt = fmt::format("is one of several with labels; give {} for what was measured",
                                    column_advice(Role::setting, column->title()));
      }
      return {};
    }
    return found.empty() ? named(Role::setting) : found;
  }

  /// Such as 00, 01, 10, 11 beside Pauli settings, or H, V, D, R across a grid.
  void find_column_for_each_outcome() {
    const ColumnList keyed = open_where([](const CountColumn& column) {
      return !column.meaning.key.empty() && mostly(column.cells, is_number_cell);
    });
    const auto amounts = std::count_if(keyed.begin(), keyed.end(), [](const CountColumn* column) {
      return is_amount(column->meaning.role);
    });
    const bool is_wide = amounts > 1 && !has_amount() && !has(Role::outcome) &&
                         named(Role::outcome).empty() && !has_plainly_named_amount();
    for (CountColumn* column : is_wide ? keyed : ColumnList{}) column->role = column->meaning.role;
    // The corner of a grid may hold the unit.
    for (const CountColumn* corner : table_.with_role(Role::setting)) {
      for (CountColumn* column : is_wide && corner->meaning.is_rate ? keyed : ColumnList{}) {
        column->role = Role::rate;
        column->meaning.unit = corner->meaning.unit;
        column->meaning.counted_in = corner->meaning.counted_in;
      }
    }
    for (CountColumn& column : table_.columns) {
      const bool is_one_of_several =
          is_amount(column.role) && table_.with_role(column.role).size() > 1;
      if (column.meaning.key.empty() || is_one_of_several ||
          (is_wide && column.role != Role::unknown))
        continue;
      column.meaning.key.clear();
      column.meaning.role = Role::unknown;
    }
    const ColumnList unnamed = open_where([](const CountColumn& c) { return c.name.empty(); });
    if (is_pauli_ && !has_amount() && qubits_ <= most_fitted_qubits &&
        unnamed.size() == std::size_t{1} << qubits_ && !holds_bits(unnamed[0]->cells, qubits_)) {
      for (std::size_t i = 0; i < unnamed.size(); ++i) {
        unnamed[i]->role = Role::counts;
        unnamed[i]->meaning.key = listed_outcome(i, unnamed.size());
      }
    }
  }

  bool has_plainly_named_amount() {
    return !open_where([](const CountColumn& c) {
              return is_amount(c.meaning.role) && c.meaning.key.empty() && !c.meaning.is_vague;
            }).empty();
  }

  void follow_names() {
    // Counts are what rates and probabilities were computed from.
    for (const Role role : {Role::counts, Role::rate, Role::probability}) {
      ColumnList columns = named(role);
      std::erase_if(columns, [](const CountColumn* column) { return column->meaning.is_vague; });
      if (has_amount() || columns.size() == 1) give(columns, has_amount() ? Role::derived : role);
      for (CountColumn* column : columns) {
        if (column->role != Role::unknown) continue;
        column->doubt = fmt::format("is one of several with {}; choose one, as in {}",
                                    role_name(role), column_advice(role, column->title()));
      }
    }
    for (const Role role : {Role::shots, Role::accidentals, Role::singles, Role::group}) {
      if (!has(role)) give(named(role), role);
    }
    if (!has(Role::outcome)) {
      ColumnList outcomes = named(Role::outcome);
      std::erase_if(outcomes, [](const auto* column) { return column->origin == Origin::numbers; });
      give(outcomes, Role::outcome);
    }
    if (!has(Role::window) && has(Role::singles)) give(named(Role::window), Role::window);
    for (CountColumn* column : named(Role::time)) {
      const bool is_date = mostly(column->cells, [](const std::string& cell) {
        return cell.find(':') != cell.npos || std::count(cell.begin(), cell.end(), '-') > 1;
      });
      if (is_date) column->meaning.role = Role::clock;
      if (!is_date && !column->meaning.is_vague) column->role = Role::time;
    }
  }

  void find_outcomes() {
    if (!is_pauli_ || has(Role::outcome) || is_wide()) return;
    const ColumnList whole = open_where([&](const CountColumn& column) {
      return column.origin != Origin::position && holds_bits(column.cells, qubits_);
    });
    const ColumnList each = open_where([](const CountColumn& column) {
      return column.origin == Origin::data && holds_bits(column.cells, 1);
    });
    const ColumnList unnamed = open_where([](const CountColumn& column) {
      return column.name.empty() && mostly(column.cells, is_outcome_text) &&
             !is_sequence(column.cells);
    });
    if (qubits_ > 1 && each.size() == qubits_) {
      give(each, Role::outcome);
    } else if (!whole.empty()) {
      whole.front()->role = Role::outcome;
    } else if (unnamed.size() > (has_amount() ? 0 : 1)) {
      unnamed.front()->role = Role::outcome;
    }
  }

  [[nodiscard]] bool is_wide() const {
    return std::any_of(table_.columns.begin(), table_.columns.end(), [](const CountColumn& column) {
      return is_amount(column.role) && !column.meaning.key.empty();
    });
  }

  /// A column that is just called "time" may be a clock, or the parameter of a series.
  void check_times(const Measurements& measurements) {
    const bool needs_no_time =
        has(Role::time) || (is_pauli_ && !has(Role::rate) && !has(Role::singles));
    for (CountColumn* column : named(Role::time)) {
      const bool is_series = measurements.is_split_by(column->cells);
      if (!is_series && !is_clock(column->cells, measurements.settings())) {
        if (!has(Role::time)) column->role = Role::time;
      } else if (needs_no_time && (is_series || has(Role::time) || !has_amount() ||
                                   measurements.is_fixed_by_setting(column->cells))) {
        column->meaning.role = Role::clock;
      } else {
        column->doubt =
            fmt::format("{}; give {} if each count took that long, or else {}",
                        is_series ? "has all settings at each of its values" : "rises like a clock",
                        column_advice(Role::time, column->title()),
                        column_advice(is_series ? Role::group : Role::ignore, column->title()));
      }
    }
  }

  void find_groups(const Measurements& measurements) {
    const bool is_users =
        has(Role::group) && table_.with_role(Role::group).back()->named_by_user > 0;
    const std::size_t numbers = open_where([](const CountColumn& column) {
                                  return mostly(column.cells, is_number_cell);
                                }).size();
    for (CountColumn* column : open()) {
      // With one shot a row, the shots of each setting may be numbered alike.
      if (!has_amount() && column->origin != Origin::key &&
          (column->meaning.role == Role::index ||
           (is_sequence(column->cells) && (measurements.has_repeats() || numbers > 1)))) {
        column->role = Role::index;
      } else if (column->origin == Origin::position || column->origin == Origin::key) {
        if (measurements.has_several_states(column->cells)) column->role = Role::group;
      } else if (!is_users && !column->meaning.is_correction &&
                 measurements.is_split_by(column->cells)) {
        column->role = Role::group;
      }
    }
  }

  /// A column with a vague name or none holds the counts if nothing else can.
  void find_counts(const Measurements& measurements) {
    for (CountColumn& column : table_.columns) {
      if (column.role != Role::counts || column.named_by_user > 0 || !measurements.has_repeats() ||
          !is_sequence(column.cells))
        continue;
      column.role = Role::unknown;
      column.doubt = fmt::format(
          "goes up like the numbers of shots; give {} if it holds counts, or else {}",
          column_advice(Role::counts, column.title()), column_advice(Role::ignore, column.title()));
    }
    ColumnList vague = named(Role::counts);
    if (has(Role::probability) && !has(Role::shots)) {
      if (vague.empty())
        vague = open_where(
            [](const auto& c) { return c.meaning.is_vague && c.meaning.role == Role::derived; });
      if (vague.size() == 1) give(vague, Role::shots);
    }
    // Where an outcome comes again, the number beside it is rather that of a shot.
    if (has_amount() || (has(Role::outcome) && measurements.has_repeats())) return;
    ColumnList numbers = open_where([](const CountColumn& column) {
      const NameMeaning& meaning = column.meaning;
      return (meaning.role == Role::unknown || meaning.is_vague) && !meaning.is_correction &&
             column.origin == Origin::data && mostly(column.cells, is_value_cell) &&
             (meaning.unit == 0 || meaning.is_rate);
    });
    if (numbers.size() > 1)
      std::erase_if(numbers,
                    [](const CountColumn* c) { return !c->name.empty() && is_constant(c->cells); });
    if (numbers.size() != 1) return;
    const std::string name = formats::lowercase(numbers[0]->name);
    if (numbers[0]->meaning.is_rate) {
      numbers[0]->role = Role::rate;
    } else if (!formats::contains_any(name, {"rate", "/", "hz", "cps", "per", "mean", "av"})) {
      numbers[0]->role = Role::counts;
    }
  }

  void pass_over_the_rest(const Measurements& measurements) {
    for (CountColumn* column : open()) {
      const Role role = column->meaning.role;
      const Words& cells = column->cells;
      const bool is_note =
          role == Role::note || column->origin == Origin::metadata || column->origin == Origin::key;
      if (column->meaning.is_correction) {
        if (is_constant(cells) && says_no(cells.front())) column->role = Role::constant;
      } else if (column->origin == Origin::position || role == Role::index || is_sequence(cells)) {
        column->role = Role::index;
      } else if (role == Role::clock || role == Role::derived) {
        column->role = role;
      } else if (is_note && !measurements.repeats_across(cells)) {
        column->role = Role::note;
      } else if (is_constant(cells) && column->origin != Origin::numbers &&
                 !(column->name.empty() && is_number_cell(cells.front()))) {
        column->role = Role::constant;
      } else if (is_note || measurements.repeats_across(cells)) {
        column->doubt = fmt::format(
            "differs between counts of one setting; give {} if it tells states apart, or {} to add "
            "them up",
            column_advice(Role::group, column->title()),
            column_advice(Role::ignore, column->title()));
        if (!has_amount()) column->doubt.clear();
      } else if (measurements.is_fixed_by_setting(cells) && names_angle(column->name)) {
        column->role = Role::derived;
      }
    }
  }

  CountTable& table_;
  bool is_pauli_ = false;
  std::size_t qubits_ = 0;
};

}  // namespace

void assign_roles(CountTable& table, const ColumnChoices& choices) {
  if (table.rows() == 0) throw InputError("it holds no counts");
  RoleFinder(table).run(choices);
}

}  // namespace qroof::count_formats
