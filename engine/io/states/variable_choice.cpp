#include "engine/io/states/variable_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/annotations.hpp"
#include "engine/io/states/labels.hpp"
#include "engine/io/states/layout_choice.hpp"

namespace qroof::io {
namespace {

Choice taken(const FileVariable& variable, Warnings& warnings, SharedArray loaded = {}) {
  try {
    if (!loaded) loaded = variable.load();
  } catch (const InputError& error) {
    if (variable.name.empty()) throw;
    throw InputError(fmt::format("variable '{}': {}", excerpt(variable.name), error.what()));
  }
  if (!variable.warning.empty()) warnings.push_back(variable.warning);
  return {variable.name, loaded};
}

const FileVariable& variable_named(const FileVariables& variables, const std::string& wanted) {
  constexpr std::size_t most_with_parts = 50;
  for (const std::string& name : {wanted, dotted_name(wanted)}) {
    for (const FileVariable& variable : variables) {
      if (variable.name == name) return variable;
    }
  }
  std::vector<std::string> names;
  for (const FileVariable& variable : variables) {
    if (variable.name.empty() || (variable.is_part && variables.size() > most_with_parts)) continue;
    names.push_back(excerpt(variable.name));
  }
  if (names.empty()) {
    throw InputError(fmt::format("there is no variable '{}': the file names none, so leave {} out",
                                 excerpt(wanted), option_name("variable")));
  }
  throw InputError(unknown_name("variable", wanted, names));
}

struct Candidate {
  const FileVariable* variable;
  bool fits = false;
  bool is_state = false;
  bool is_nearly_state = false;
  bool is_ket = false;
  Index dimension = 0;
  bool is_unreadable = false;
  std::string problem{};
};

/// Whether an array of that shape could hold states like `state`, even with a row or so lost.
bool has_room_for(const Shape& stated, const Candidate& state) {
  const Shape shape = without_unit_axes(stated);
  const auto d = static_cast<double>(state.dimension);
  double size = 1;
  for (const Index extent : shape) size *= static_cast<double>(extent);
  if (shape.size() == 1) return size == d * d || (state.is_ket && size == d);
  return shape.size() > 1 && size >= (state.is_ket ? d : d * (d - 1));
}

/// Whether taking `state` unasked could give another answer than the user wants.
bool rivals(const Candidate& other, const Candidate& state) {
  if (other.variable == state.variable) return false;
  if (other.is_state) return true;
  if (lowercase(last_name(state.variable->name)) == "rho" && state.is_state) return false;
  if (names_errors(last_name(other.variable->name))) return false;
  if (other.is_unreadable) {
    return other.variable->shape_unknown || has_room_for(other.variable->shape, state);
  }
  return other.is_nearly_state &&
         (other.is_ket ? other.dimension == state.dimension : other.dimension >= state.dimension);
}

template <typename Keep>
std::vector<Candidate> those(std::vector<Candidate> candidates, Keep keep) {
  std::erase_if(candidates, [&](const Candidate& candidate) { return !keep(candidate); });
  return candidates;
}

std::string list_of(const std::vector<Candidate>& candidates) {
  constexpr std::size_t longest_list = 20;
  std::vector<std::string> items;
  for (const Candidate& candidate : candidates) {
    if (items.size() == longest_list) {
      items.push_back(fmt::format("and {} more", candidates.size() - longest_list));
      break;
    }
    items.push_back(fmt::format(
        "'{}' ({})", excerpt(candidate.variable->name),
        candidate.problem.empty() ? format_shape(candidate.variable->shape) : candidate.problem));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

/// The eigenvalues or populations of a nearly pure state also have nearly the norm of a ket.
bool is_distribution(const Array& array) {
  constexpr double rounding = 1e-6;
  Complex sum = 0;
  double norm = 0;
  for (const Complex z : array.values) {
    if (z.real() < -rounding) return false;
    sum += z;
    norm += std::norm(z);
  }
  return std::abs(sum - 1.0) < rounding && norm < 1 - rounding;
}

/// `chosen` keeps one array and not all, so memory does not grow with their number.
Candidate examine(const FileVariable& variable, Index dimension, SharedArray& chosen) {
  Candidate candidate{.variable = &variable, .is_unreadable = true};
  try {
    const SharedArray array = variable.load();
    candidate.is_unreadable = false;
    const std::optional<Fit> fit = best_fit(array, dimension);
    if (!fit || (fit->layout.is_ket() && is_distribution(*array))) return candidate;
    if (!chosen || fit->is_state) chosen = array;
    return {&variable,
            true,
            fit->is_state,
            fit->is_nearly_state,
            fit->layout.is_ket(),
            fit->layout.dimension};
  } catch (const InputError& error) {
    candidate.problem = error.what();
    return candidate;
  }
}

Choice choose_by_content(const std::vector<const FileVariable*>& variables, Index dimension,
                         Warnings& warnings) {
  SharedArray chosen;
  std::vector<Candidate> all;
  all.reserve(variables.size());
  for (const FileVariable* variable : variables)
    all.push_back(examine(*variable, dimension, chosen));
  const auto fitting = those(all, [](const Candidate& c) { return c.fits; });
  auto states = those(all, [](const Candidate& c) { return c.is_state; });
  // Any list of numbers passes for an unnormalised ket, so that alone is not enough.
  if (states.empty() && fitting.size() == 1 && !fitting[0].is_ket &&
      those(all, [&](const Candidate& c) { return rivals(c, fitting[0]); }).empty()) {
    states = fitting;
  }
  if (states.empty()) {
    throw InputError(fmt::format("no variable is clearly a state{}: {}; choose with {}",
                                 dimension == 0 ? "" : fmt::format(" of dimension {}", dimension),
                                 list_of(all), option_name("variable")));
  }
  const Candidate& best = states[0];
  const auto contenders = those(
      all, [&](const Candidate& c) { return c.variable == best.variable || rivals(c, best); });
  if (contenders.size() > 1) {
    throw InputError(fmt::format("several variables can be the state: {}; choose with {}",
                                 list_of(contenders), option_name("variable")));
  }
  const auto passed_over = those(all, [&](const Candidate& c) {
    return c.variable != best.variable &&
           (!c.problem.empty() || (c.fits && (!c.is_ket || c.dimension == best.dimension)));
  });
  if (!passed_over.empty()) {
    warnings.push_back(fmt::format("took the variable '{}' as the state, and not {}",
                                   excerpt(best.variable->name), list_of(passed_over)));
  }
  return taken(*best.variable, warnings, chosen);
}

bool is_unreadable(const FileVariable& variable) {
  try {
    variable.load();
    return false;
  } catch (const InputError&) {
    return true;
  }
}

bool can_hold_numbers(const FileVariable& variable) {
  if (is_annotation(variable.name)) return false;
  if (variable.shape_unknown || !without_unit_axes(variable.shape).empty()) return true;
  return !variable.shape.empty() && is_unreadable(variable);
}

}  // namespace

Choice choose_variable(const FileVariables& variables, const std::string& wanted, Index dimension,
                       Warnings& warnings) {
  if (!wanted.empty()) return taken(variable_named(variables, wanted), warnings);
  std::vector<const FileVariable*> open;
  for (const FileVariable& variable : variables) {
    if (!variable.is_part) open.push_back(&variable);
  }
  if (open.size() > 1) std::erase_if(open, [](const auto* v) { return !can_hold_numbers(*v); });
  if (open.empty()) throw InputError("the file holds no matrix or vector of numbers");
  return open.size() == 1 ? taken(*open[0], warnings)
                          : choose_by_content(open, dimension, warnings);
}

}  // namespace qroof::io
