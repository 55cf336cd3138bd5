// The module qroof._core. It only translates; the package around it checks and converts arguments.
#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/request/relay.hpp"

namespace qroof::python {

namespace nb = nanobind;

void bind_measures(nb::module_& module);
void bind_calls(nb::module_& module);
void bind_results(nb::module_& module);
void bind_utilities(nb::module_& module);

/// A message of the engine, which may quote a file that is not UTF-8.
nb::object message(const std::string& text);
nb::list messages(const std::vector<std::string>& texts);

nb::object to_python(const Datum& datum);

template <class T>
nb::object copy_to_python(const T& value) {
  return nb::cast(value, nb::rv_policy::copy);
}

using request::GoOn;

/// Runs Python's signal handlers, and throws what they raise.
bool hear_signals(const std::optional<Progress>& now);

/// Returns `work(go_on)`, while other Python threads run and Ctrl-C is heard. The work may outlive
/// the call, so it must own all that it uses, and no Python object.
template <class Work>
auto interruptibly(Work work) {
  const auto result = std::make_shared<decltype(work(GoOn()))>();
  const nb::gil_scoped_release release;
  request::run_attended(
      [result, work = std::move(work)](const GoOn& go_on) mutable { *result = work(go_on); },
      hear_signals);
  return std::move(*result);
}

}  // namespace qroof::python
