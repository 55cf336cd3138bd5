#include "engine/io/states/file_variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>
#include <memory>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/pauli_factors.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/complex_parts.hpp"
#include "engine/io/states/indexed_paulis.hpp"
#include "engine/io/states/labels.hpp"

namespace qroof::io {
namespace {

void make_names_unique(FileVariables& variables) {
  if (variables.size() < 2) return;
  std::map<std::string, int> uses;
  for (FileVariable& variable : variables) {
    const int use = ++uses[variable.name];
    if (use > 1 || variable.name.empty()) variable.name += fmt::format("#{}", use);
  }
}

/// "runs.rho" from "runs(2).rho{3}", if `most` is 2 or more.
std::string without_indices(std::string_view name, int most) {
  std::string rest;
  for (Cursor in{name}; !in.done();) {
    Cursor index = in;
    if (most > 0 && index.skip("{(") && index.skip("0123456789") && index.skip("})")) {
      in = index;
      --most;
    } else {
      rest += name[in.at++];
    }
  }
  return rest;
}

Variable stack_of(const std::string& name, const std::shared_ptr<const Variables>& members) {
  Variable stack{name, members->front().shape};
  for (const Variable& member : *members) {
    stack.words.insert(stack.words.end(), member.words.begin(), member.words.end());
    stack.shape_unknown = stack.shape_unknown || member.shape_unknown;
  }
  if (!stack.shape.empty()) stack.shape.insert(stack.shape.begin(), std::ssize(*members));
  stack.load = [members] {
    Array array{members->front().shape};
    array.shape.insert(array.shape.begin(), std::ssize(*members));
    const Index size = checked_size(array.shape);
    for (const Variable& member : *members) {
      const std::vector<Complex> values = row_major_values(*member.load());
      array.values.insert(array.values.end(), values.begin(), values.end());
    }
    if (std::ssize(array.values) != size) throw InputError("its members differ in size");
    return std::make_shared<const Array>(std::move(array));
  };
  return stack;
}

/// Adds a stack "c" for cells "c{1}", "c{2}", … of one shape, and "s.rho" for "s(1).rho", ….
void add_stacks(FileVariables& variables, int most_indices) {
  std::map<std::string, std::vector<std::size_t>> families;
  for (std::size_t n = 0; n < variables.size(); ++n) {
    const std::string family = without_indices(variables[n].name, most_indices);
    if (family != variables[n].name && !variables[n].is_part) families[family].push_back(n);
  }
  for (const auto& [name, places] : families) {
    const auto members = std::make_shared<Variables>();
    for (const std::size_t n : places) members->push_back(static_cast<Variable&>(variables[n]));
    const auto differs = [&](const Variable& v) { return v.shape != members->front().shape; };
    if (places.size() < 2 || std::any_of(members->begin(), members->end(), differs)) continue;
    for (const std::size_t n : places) variables[n].is_part = true;
    variables.push_back({stack_of(name, members)});
  }
}

bool is_scalar(const Variable& variable) {
  return without_unit_axes(variable.shape).empty() && variable.words.empty();
}

void spell_out_paulis(Variable& variable) {
  variable.words = with_full_pauli_strings(variable.words);
  variable.load = [load = variable.load]() -> SharedArray {
    SharedArray array = load();
    Words rows = with_full_pauli_strings(array->row_labels);
    Words columns = with_full_pauli_strings(array->column_labels);
    if (rows == array->row_labels && columns == array->column_labels) return array;
    return std::make_shared<const Array>(Array{array->shape, array->values, array->column_major,
                                               array->dims, std::move(rows), std::move(columns)});
  };
}

/// {"XX": 0.9, "XY": 0.1, …} is one table.
void add_pauli_tables(FileVariables& variables) {
  std::map<std::string, Variables> families;
  for (const FileVariable& variable : variables) {
    const std::string_view own = last_name(variable.name);
    Cursor indexed{own};
    const bool is_pauli =
        pauli_string(own).size() > 1 || (take_pauli_factors(indexed) && indexed.done());
    if (!is_scalar(variable) || !is_pauli) continue;
    const std::string parent = variable.name.substr(0, variable.name.size() - own.size());
    families[std::string(trim(parent, "."))].push_back(variable);
  }
  for (auto& family : families) {
    const auto members = std::make_shared<const Variables>(std::move(family.second));
    const Shape shape{std::ssize(*members), 1};
    const auto load = [members, shape] {
      Array table{shape};
      for (const Variable& member : *members) {
        const SharedArray number = member.load();
        table.values.push_back(number->values.empty() ? 0 : number->values[0]);
        table.row_labels.emplace_back(last_name(member.name));
      }
      table.row_labels = with_full_pauli_strings(table.row_labels);
      return std::make_shared<const Array>(std::move(table));
    };
    Words names;
    for (const Variable& member : *members) names.emplace_back(last_name(member.name));
    const auto is_string = [](const std::string& name) { return pauli_string(name).size() > 1; };
    names = with_full_pauli_strings(names);
    if (std::count_if(names.begin(), names.end(), is_string) < 2) continue;
    variables.push_back({{family.first.empty() ? "expectations" : family.first, shape, load}});
  }
}

/// A list of Pauli strings labels the lists of numbers that are as long.
void attach_pauli_labels(FileVariables& variables) {
  const auto labels = std::find_if(variables.begin(), variables.end(), [](const FileVariable& v) {
    return !v.is_part && are_pauli_strings(v.words);
  });
  if (labels == variables.end()) return;
  const auto words = std::make_shared<const Words>(labels->words);
  for (FileVariable& variable : variables) {
    if (without_unit_axes(variable.shape) != Shape{std::ssize(*words)}) continue;
    const std::string own = lowercase(last_name(variable.name));
    // pyQuil keeps what went into each expectation beside it.
    variable.is_part = variable.is_part || names_errors(own) ||
                       contains_any(own, {"counts", "shots", "raw_", "calibration_"});
    variable.load = [load = variable.load, words] {
      const SharedArray list = load();
      if (list->values.size() != words->size()) return SharedArray(list);
      return std::make_shared<const Array>(
          Array{.shape = {std::ssize(*words), 1}, .values = list->values, .row_labels = *words});
    };
  }
}

}  // namespace

std::string_view last_name(std::string_view name) { return name.substr(name.rfind('.') + 1); }

std::size_t likeness(std::string_view a, std::string_view b) {
  const auto start = std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
  a.remove_prefix(start);
  b.remove_prefix(start);
  return start + (std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first - a.rbegin());
}

std::string dotted_name(std::string_view path) {
  std::string name(trim(path, "/"));
  std::replace(name.begin(), name.end(), '/', '.');
  return name;
}

FileVariables stacked_variables(Variables variables) {
  FileVariables all;
  all.reserve(variables.size());
  for (Variable& variable : variables) all.push_back({std::move(variable)});
  if (all.size() < 2) return all;
  make_names_unique(all);
  add_stacks(all, INT_MAX);
  add_stacks(all, 1);
  return all;
}

FileVariables complete_variables(Variables variables, const std::string& wanted) {
  FileVariables all = stacked_variables(std::move(variables));
  for (FileVariable& variable : all) spell_out_paulis(variable);
  if (all.size() < 2) return all;
  add_pauli_tables(all);
  attach_pauli_labels(all);
  join_parts_by_name(all);
  join_parts_by_content(all, wanted);
  return all;
}

}  // namespace qroof::io
