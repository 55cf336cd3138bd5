// The module qroof._core. It only translates; the package around it checks and converts arguments.
#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <string>
#include <type_traits>
#include <vector>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof::python {

namespace nb = nanobind;

void bind_measures(nb::module_& module);
void bind_solving(nb::module_& module);
void bind_counts(nb::module_& module);
void bind_results(nb::module_& module);
void bind_utilities(nb::module_& module);

/// A message of the engine, which may quote a file that is not UTF-8.
nb::object message(const std::string& text);
nb::list messages(const std::vector<std::string>& texts);

/// A result as plain Python data, which can be pickled.
nb::dict result_fields(const Result& result);
nb::dict result_fields(const CountsResult& result);

/// Generators as Python has them: each is its factors and its order.
using PlainGenerators = std::vector<std::pair<std::vector<Matrix>, std::vector<Index>>>;

inline std::vector<Generator> generators_from(const PlainGenerators& plain) {
  std::vector<Generator> generators;
  generators.reserve(plain.size());
  for (const auto& [factors, order] : plain) generators.push_back({factors, order});
  return generators;
}

template <class T>
nb::object copy_to_python(const T& value) {
  return nb::cast(value, nb::rv_policy::copy);
}

/// Throws a TypeError that names the key.
template <class T>
void read(const nb::dict& values, const char* key, T& target) {
  const nb::object value = values[key];
  if (nb::try_cast(value, target)) return;
  const std::string kind = std::is_same_v<T, bool>       ? "True or False"
                           : std::is_integral_v<T>       ? "a 64-bit integer"
                           : std::is_floating_point_v<T> ? "a number"
                                                         : "of another type";
  throw nb::type_error(
      ("'" + std::string(key) + "' must be " + kind + ", not " + nb::repr(value).c_str()).c_str());
}

}  // namespace qroof::python
