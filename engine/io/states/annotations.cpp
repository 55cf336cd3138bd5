#include "engine/io/states/annotations.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/formats/characters.hpp>
#include <set>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/states/labels.hpp"

namespace qroof::io {
namespace {

bool names_dims(std::string_view name) {
  const std::string own = lowercase(last_name(name));
  return own == "dim" || own.starts_with("dims") || own.ends_with("dims") ||
         own.ends_with("dimensions");
}

/// Empty unless all of them are real and finite.
std::vector<double> real_numbers(const Array& array, Index count, Index stride) {
  std::vector<double> numbers;
  for (Index n = 0; n < count && n * stride < std::ssize(array.values); ++n) {
    const Complex z = array.values[n * stride];
    if (z.imag() == 0 && std::isfinite(z.real())) numbers.push_back(z.real());
  }
  return std::ssize(numbers) == count ? numbers : std::vector<double>();
}

/// [2, 3], or QuTiP's [[2, 3], [2, 3]] and [[2, 3], [1, 1]], or one of them for each of a stack.
Dims dims_in(const Variable& variable) {
  const Shape shape = without_unit_axes(variable.shape);
  if (shape.empty() || std::cmp_greater(shape.back(), max_nesting)) return {};
  const std::vector<Complex> values = row_major_values(*variable.load());
  const Index parties = std::min(shape.back(), std::ssize(values));
  Dims dims;
  for (Index n = 0; n < std::ssize(values); ++n) {
    const Complex z = values[n];
    if (z != std::floor(z.real()) || z.real() < 1 || z.real() > max_ket_dimension) return {};
    if (n < parties) dims.push_back(static_cast<Index>(z.real()));
    if (n >= parties && z != 1.0 && z != values[n % parties]) return {};
  }
  return dims;
}

/// The first that is not empty of what `read` gives, in the order of likeness to `state`.
template <typename Read>
auto nearest_annotation(const FileVariables& variables, const std::string& state, Read read) {
  decltype(read(variables[0])) best;
  Index best_merit = 0;
  for (const FileVariable& variable : variables) {
    // One that sits in another struct or group describes that one's arrays.
    const std::size_t parent = variable.name.size() - last_name(variable.name).size();
    const bool is_above = (state + ".").starts_with(variable.name.substr(0, parent));
    const bool is_general = contains_any(lowercase(variable.name.substr(0, parent)),
                                         {"meta", "param", "info", "config"});
    if (!is_above && !is_general) continue;
    const auto merit = static_cast<Index>(1 + likeness(variable.name, state + "."));
    if (merit <= best_merit) continue;
    try {
      if (auto found = read(variable); !found.empty()) {
        best = std::move(found);
        best_merit = merit;
      }
    } catch (const InputError&) {
      // then it describes something else
    }
  }
  return best;
}

}  // namespace

bool names_times(std::string_view name) {
  static const std::set<std::string> names{"t", "ts", "time", "times", "tlist", "t_list", "tspan"};
  return name != "T" && name != "Ts" && names.contains(lowercase(name));
}

bool is_annotation(std::string_view name) {
  return names_dims(name) || lowercase(last_name(name)) == "shape";
}

Dims dims_beside(const FileVariables& variables, const std::string& state) {
  return nearest_annotation(variables, state, [](const FileVariable& variable) {
    return names_dims(variable.name) ? dims_in(variable) : Dims{};
  });
}

Words labels_beside(const FileVariables& variables, const std::string& state, Index count) {
  return nearest_annotation(variables, state, [&](const FileVariable& variable) {
    if (std::ssize(variable.words) != count) return Words{};
    if (contains_any(lowercase(variable.name), {"basis", "label", "order"})) return variable.words;
    // Under another name, numbers are rather those of runs, and letters those of settings.
    const std::optional<BasisOrder> order = basis_order(variable.words);
    const bool is_basis = order && !order->dims.empty() && !is_digits(variable.words[0]);
    return is_basis ? variable.words : Words{};
  });
}

std::vector<double> times_beside(const FileVariables& variables, const std::string& state,
                                 Index count) {
  return nearest_annotation(variables, state, [&](const FileVariable& variable) {
    const bool fits =
        names_times(last_name(variable.name)) && without_unit_axes(variable.shape) == Shape{count};
    return fits ? real_numbers(*variable.load(), count, 1) : std::vector<double>();
  });
}

std::vector<double> times_in_first_column(const Array& table, const Layout& layout) {
  const Array& array = layout.drops_times ? *layout.array : table;
  if (array.shape.size() != 2 || array.shape[0] != layout.count) return {};
  const bool is_headed =
      std::ssize(array.column_labels) == array.shape[1] && names_times(array.column_labels[0]);
  if (!layout.drops_times && !is_headed) return {};
  return real_numbers(array, layout.count, strides_of(array)[0]);
}

}  // namespace qroof::io
