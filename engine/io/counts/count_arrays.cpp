// An array of counts beside its labels, or beside the measurement operators or their kets. Each
// count becomes a row, and each other array a column.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_layouts.hpp"
#include "engine/io/counts/count_operators.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::count_formats {
namespace {

using VariableList = std::vector<const Variable*>;

std::string_view parent_of(const Variable& variable) {
  return std::string_view(variable.name)
      .substr(0, variable.name.size() - io::last_name(variable.name).size());
}

/// Its words, or else its numbers as text, with the last index running fastest.
Words cells_of(const Variable& variable) {
  if (!variable.words.empty()) return variable.words;
  Words cells;
  check_table_size(formats::checked_size(variable.shape), 1);
  for (const Complex z : numbers_of_variable(variable))
    cells.push_back(z.imag() == 0 ? fmt::format("{}", z.real())
                                  : fmt::format("{}{:+}j", z.real(), z.imag()));
  return cells;
}

/// Each run of `length` cells as one.
Words joined_runs(const Words& cells, std::size_t length) {
  Words joined(cells.size() / length);
  for (std::size_t i = 0; i < joined.size() * length; ++i) joined[i / length] += cells[i];
  return joined;
}

/// Some neighbouring axes of the counts, taken as one.
struct AxisRun {
  Index stride = 1;
  Index extent = 1;

  [[nodiscard]] std::size_t index(Index entry) const { return entry / stride % extent; }
};

class ArrayTable {
 public:
  ArrayTable(const Variable& counts, VariableList others, const LayoutHints& hints)
      : counts_(counts),
        others_(std::move(others)),
        hints_(hints),
        shape_(formats::without_unit_axes(counts.shape)) {
    if (!counts.words.empty() && shape_.empty()) shape_ = {std::ssize(counts.words)};
    table_.column_word = "variable";
    table_.has_plain_numbers = true;
  }

  CountTable run() && {
    Words cells = cells_of(counts_);
    if (std::ssize(cells) != formats::checked_size(shape_) || shape_.empty())
      throw InputError("it holds no counts");
    const Role role = role_of_key(counts_.name, hints_.choices);
    const bool lists_shots = role == Role::outcome || role == Role::shots;
    const auto [name, labels] = take_labels();
    if (lists_shots && !labels.empty())
      cells = shots_in(std::move(cells), canonical_label(labels[0]).size());
    for (Index entry = 0; entry < std::ssize(cells); ++entry)
      table_.places.push_back(fmt::format("{}[{}]", excerpt(counts_.name), entry));
    labels.empty() ? add_operators() : add_labels(name, labels, lists_shots);
    table_.columns.push_back({.name = counts_.name,
                              .cells = std::move(cells),
                              .role = lists_shots       ? Role::outcome
                                      : is_amount(role) ? role
                                                        : Role::counts});
    add_groups();
    for (const Variable* other : others_) add_companion(*other);
    return std::move(table_);
  }

 private:
  [[nodiscard]] Index size() const { return formats::checked_size(shape_); }

  [[nodiscard]] AxisRun run_of(std::size_t first, std::size_t end) const {
    AxisRun run;
    for (std::size_t axis = first; axis < shape_.size(); ++axis)
      (axis < end ? run.extent : run.stride) *= shape_[axis];
    return run;
  }

  void add_column(std::string name, const Words& cells, AxisRun run, Role role = Role::unknown) {
    check_table_size(table_.rows(), table_.columns.size() + 1);
    CountColumn column{.name = std::move(name), .role = role};
    for (Index entry = 0; entry < size(); ++entry) column.cells.push_back(cells[run.index(entry)]);
    table_.columns.push_back(std::move(column));
  }

  /// With their name. Empty if there are none.
  std::pair<std::string, Words> take_labels() {
    if (!hints_.settings.empty()) return {"settings", hints_.settings};
    const auto rank = [&](const Variable* variable) {
      const Role role = role_of_key(variable->name, hints_.choices);
      if (role == Role::ignore) return 0;
      if (io::last_name(variable->name) == "recipes") return 3;
      return variable->words.size() < 2 || !mostly(variable->words, is_label) ? 0
             : role == Role::setting                                          ? 2
                                                                              : 1;
    };
    const auto best = std::max_element(others_.begin(), others_.end(),
                                       [&](auto* a, auto* b) { return rank(a) < rank(b); });
    if (best == others_.end() || rank(*best) == 0) return {};
    const Variable& variable = **best;
    Words labels = cells_of(variable);
    // The classical shadows of PennyLane number the bases.
    for (std::string& label : labels) {
      if (variable.words.empty() && formats::is_any(label, {"0", "1", "2"}))
        label = "XYZ"[label[0] - '0'];
    }
    others_.erase(best);
    const bool are_letters = !labels.empty() && labels[0].size() == 1 &&
                             std::ssize(labels) > shape_[0] && std::ssize(labels) % shape_[0] == 0;
    return {variable.name, are_letters ? joined_runs(labels, labels.size() / shape_[0]) : labels};
  }

  /// One cell for each shot, from a bit for each qubit along the last axis, or from indices.
  Words shots_in(Words cells, std::size_t qubits) {
    if (shape_.size() > 1 && std::cmp_equal(shape_.back(), qubits)) {
      shape_.pop_back();
      return joined_runs(cells, qubits);
    }
    return cells;
  }

  void add_labels(const std::string& name, const Words& labels, bool lists_shots) {
    const Index count = std::ssize(labels);
    const std::size_t qubits = canonical_label(labels[0]).size();
    const bool needs_outcomes = is_pauli_setting(labels[0]) && !lists_shots && count != size();
    const Index d = needs_outcomes ? Index{1} << std::min<std::size_t>(qubits, 30) : 1;
    if (needs_outcomes && shape_ == Shape{count * d}) shape_ = {count, d};
    is_labelled_.assign(shape_.size(), false);
    if (!needs_outcomes && qubits == 1 && shape_.size() > 1 &&
        shape_ == Shape(shape_.size(), count)) {
      for (std::size_t axis = 0; axis < shape_.size(); ++axis)
        add_column(name, labels, label_axes(axis, axis + 1), Role::setting);
      return;
    }
    const auto axis =
        static_cast<std::size_t>(std::find(shape_.begin(), shape_.end(), count) - shape_.begin());
    if (count != size() &&
        (axis == shape_.size() ||
         (!lists_shots && std::count(shape_.begin(), shape_.end(), count) > 1))) {
      throw InputError(fmt::format("the {} labels of '{}' fit {} of {}", count, excerpt(name),
                                   axis == shape_.size() ? "no axis" : "several axes",
                                   names_of({&counts_})));
    }
    add_column(name, labels,
               count == size() ? label_axes(0, shape_.size()) : label_axes(axis, axis + 1),
               Role::setting);
    if (lists_shots) is_labelled_.back() = true;
    if (!needs_outcomes) return;
    for (const std::size_t other : {axis + 1, axis - 1, shape_.size() - 1, std::size_t{0}}) {
      if (other >= shape_.size() || other == axis || shape_[other] != d) continue;
      Words outcomes;
      for (Index i = 0; i < d; ++i) outcomes.push_back(listed_outcome(i, d));
      const auto given = std::find_if(others_.begin(), others_.end(), [&](const Variable* v) {
        return role_of_key(v->name, hints_.choices) == Role::outcome;
      });
      if (given != others_.end() && std::ssize(cells_of(**given)) == d) {
        outcomes = cells_of(**given);
        others_.erase(given);
      }
      is_labelled_[other] = true;
      return add_column("outcome", outcomes, run_of(other, other + 1), Role::outcome);
    }
    throw InputError(fmt::format("{} needs a count for each of the {} outcomes of a setting",
                                 names_of({&counts_}), d));
  }

  AxisRun label_axes(std::size_t first, std::size_t end) {
    first_labelled_ = first;
    for (std::size_t axis = first; axis < end; ++axis) is_labelled_[axis] = true;
    return run_of(first, end);
  }

  void add_operators() {
    Operators operators = operators_beside(counts_, others_);
    std::erase(others_, operators.variable);
    is_labelled_.assign(shape_.size(), false);
    Words indices;
    for (std::size_t i = 0; i < operators.kets.size(); ++i) indices.push_back(std::to_string(i));
    add_column(operators.variable->name, indices,
               label_axes(operators.first_axis, operators.end_axis), Role::setting);
    table_.operators = std::move(operators.kets);
  }

  /// The axes that are left hold a stack.
  void add_groups() {
    for (std::size_t axis = 0; axis < shape_.size(); ++axis) {
      if (is_labelled_[axis]) continue;
      Words indices;
      for (Index i = 0; i < shape_[axis]; ++i) indices.push_back(std::to_string(i));
      add_column(fmt::format("axis {}", axis), indices, run_of(axis, axis + 1), Role::group);
      table_.columns.back().origin = CountColumn::Origin::position;
    }
  }

  void take_dims(const Variable& variable) {
    for (const Complex d : numbers_of_variable(variable)) {
      if (!(d.real() >= 1 && d.real() <= max_counted_entries) || d != std::floor(d.real()))
        throw InputError("'dims' must be positive integers");
      table_.dims.push_back(static_cast<Index>(d.real()));
    }
  }

  void add_companion(const Variable& variable) {
    const Role role = role_of_key(variable.name, hints_.choices);
    if (io::last_name(variable.name) == "dims" && role != Role::ignore && table_.dims.empty())
      take_dims(variable);
    const Shape shape = formats::without_unit_axes(variable.shape);
    double extent = 1;
    for (const Index length : shape) extent *= static_cast<double>(length);
    if (!variable.words.empty()) extent = static_cast<double>(variable.words.size());
    const bool is_wanted = role != Role::ignore && role != Role::note;
    const auto add_along = [&](std::size_t first, std::size_t end, std::size_t columns) {
      const AxisRun run = run_of(first, end);
      const bool is_alike =
          shape.size() < 2 || !variable.words.empty() || shape[0] == shape_[first] || columns > 1;
      if (!is_wanted || !is_alike ||
          extent != static_cast<double>(run.extent * static_cast<Index>(columns)))
        return false;
      const Words cells = cells_of(variable);
      for (std::size_t column = 0; column < columns; ++column) {
        Words part;
        for (std::size_t i = column; i < cells.size(); i += columns) part.push_back(cells[i]);
        if (std::ssize(part) != run.extent) throw InputError(names_of({&variable}) + " is damaged");
        add_column(variable.name, part, run);
      }
      return true;
    };
    // The singles may have a column for each qubit.
    const std::size_t columns = role == Role::singles && shape.size() == 2 ? shape[1] : 1;
    for (std::size_t n = 0; n < shape_.size(); ++n) {
      const std::size_t first = (first_labelled_ + n) % shape_.size();
      for (std::size_t end = first + 1; end <= shape_.size(); ++end) {
        if (add_along(first, end, std::max<std::size_t>(columns, 1))) return;
      }
    }
    std::string summary = formats::format_shape(variable.shape);
    try {
      if (extent == 1 && !variable.shape_unknown) summary = cells_of(variable).at(0);
    } catch (const InputError&) {
      return;  // it holds neither numbers nor words
    }
    add_column(variable.name, {summary}, {});
    if (extent > 1 && variable.words.empty()) {
      if (role == Role::time || role == Role::shots || role == Role::accidentals)
        throw InputError(names_of({&variable}) +
                         " needs a number for each count, or for each row of them");
      table_.columns.back().origin = CountColumn::Origin::numbers;
    }
  }

  const Variable& counts_;
  VariableList others_;
  const LayoutHints& hints_;
  Shape shape_;
  std::vector<bool> is_labelled_;  ///< for each axis: whether it runs over settings or outcomes
  std::size_t first_labelled_ = 0;
  CountTable table_;
};

/// For datasets or fields that are named after their labels, such as "run1.XX" or "counts.HV".
std::optional<CountTable> table_of_labelled_variables(const VariableList& variables,
                                                      const LayoutHints& hints) {
  constexpr Index largest = 1 << 16;
  Literal root{Literal::Kind::object};
  for (const Variable* variable : variables) {
    Literal* node = &root;
    std::size_t depth = 0;
    for (std::string_view rest = variable->name; !rest.empty() && node->is_object();) {
      formats::check_nesting(++depth);
      const std::string key(rest.substr(0, rest.find('.')));
      rest.remove_prefix(std::min(rest.size(), key.size() + 1));
      if (node->find(key) == nullptr) node->add(key, {Literal::Kind::object});
      node = &node->items[node->find(key) - node->items.data()];
    }
    if (!node->is_object() || !node->items.empty() ||
        formats::checked_size(variable->shape) > largest)
      continue;
    const Words cells = cells_of(*variable);
    *node = {cells.size() == 1 ? Literal::Kind::word : Literal::Kind::list,
             cells.size() == 1 ? cells[0] : ""};
    for (std::size_t i = 0; i < cells.size() && node->is_list(); ++i)
      node->items.push_back({Literal::Kind::word, cells[i]});
  }
  return table_of_literal(root, hints);
}

/// A cell array with labels in one row or column and their counts in the other becomes two cell
/// arrays.
Variables with_mixed_cells_parted(Variables variables) {
  std::map<std::string, std::array<std::vector<Variable*>, 2>> cells;
  for (Variable& variable : variables) {
    if (!variable.name.ends_with('}')) continue;
    const bool has_label = variable.words.size() == 1 && is_label(variable.words[0]);
    cells[variable.name.substr(0, variable.name.rfind('{'))][has_label ? 0 : 1].push_back(
        &variable);
  }
  for (const auto& [name, parts] : cells) {
    for (std::size_t i = 0; i < parts[0].size() && parts[0].size() == parts[1].size(); ++i) {
      parts[0][i]->name = fmt::format("{}.labels{{{}}}", name, i + 1);
      parts[1][i]->name = fmt::format("{}.{}{{{}}}", name,
                                      is_amount(meaning_of(name).role) ? name : "counts", i + 1);
    }
  }
  return variables;
}

VariableList arrays_of_counts(const VariableList& variables, const std::string& wanted,
                              const LayoutHints& hints) {
  const auto where = [&](auto test) {
    VariableList found;
    std::copy_if(variables.begin(), variables.end(), std::back_inserter(found), test);
    return found;
  };
  if (!wanted.empty()) {
    const VariableList named =
        where([&](auto* v) { return v->name == wanted || v->name == io::dotted_name(wanted); });
    if (!named.empty()) return {named[0]};
    Words names;
    for (const Variable* variable : variables) names.push_back(excerpt(variable->name));
    throw InputError(unknown_name("variable", wanted, names));
  }
  const auto is_array = [](const Variable* v) {
    return !formats::without_unit_axes(v->shape).empty();
  };
  for (const Role role : {Role::counts, Role::rate, Role::probability, Role::outcome}) {
    VariableList found = where([&](const Variable* v) {
      return (is_array(v) || (role == Role::outcome && v->words.size() > 1)) &&
             role_of_key(v->name, hints.choices) == role && meaning_of(v->name).key.empty();
    });
    if (!found.empty()) return found;
  }
  VariableList arrays = where(is_array);
  if (arrays.size() == 1) return arrays;
  if (arrays.empty())
    throw InputError("found no counts: no labels such as HV, no Pauli settings, and no arrays");
  throw InputError(fmt::format(
      "it is not clear which of {} holds the counts; call it 'counts', or name it with {}",
      names_of(arrays), option_name("variable")));
}

}  // namespace

std::vector<CountTable> tables_of_arrays(const Variables& variables, const std::string& wanted,
                                         const LayoutHints& hints) {
  const io::FileVariables completed = io::stacked_variables(with_mixed_cells_parted(variables));
  VariableList all;
  for (const io::FileVariable& variable : completed) {
    if (!variable.is_part || variable.name == wanted) all.push_back(&variable);
  }
  const auto labelled = std::count_if(all.begin(), all.end(), [](const Variable* variable) {
    return io::last_name(variable->name).size() > 1 && is_label(io::last_name(variable->name));
  });
  constexpr Index fewest_labelled = 4;
  if (labelled >= fewest_labelled) {
    std::erase_if(all, [&](const Variable* v) {
      return !wanted.empty() && !v->name.starts_with(io::dotted_name(wanted) + ".");
    });
    if (std::optional<CountTable> table = table_of_labelled_variables(all, hints))
      return {std::move(*table)};
  }
  const VariableList arrays = arrays_of_counts(all, wanted, hints);
  std::vector<CountTable> tables;
  for (const Variable* counts : arrays) {
    VariableList others;
    for (const Variable* other : all) {
      // Those of another struct or group describe that one's counts, unless it has none.
      const auto has_own_counts = [&](const Variable* v) {
        return v != counts && !parent_of(*v).empty() && parent_of(*v) != parent_of(*counts) &&
               !counts->name.starts_with(parent_of(*v)) && other->name.starts_with(parent_of(*v)) &&
               io::last_name(v->name) == io::last_name(counts->name);
      };
      const bool is_other_counts =
          other == counts || std::find(arrays.begin(), arrays.end(), other) != arrays.end() ||
          (!wanted.empty() && other->shape == counts->shape && other->words.empty() &&
           formats::contains_any(formats::lowercase(other->name), {"count", "coinc"}) &&
           role_of_key(other->name, hints.choices) != Role::accidentals);
      if (!is_other_counts && std::none_of(all.begin(), all.end(), has_own_counts))
        others.push_back(other);
    }
    tables.push_back(ArrayTable(*counts, std::move(others), hints).run());
    if (arrays.size() > 1) tables.back().label = excerpt(counts->name);
  }
  return tables;
}

}  // namespace qroof::count_formats
