// Measures: plugins by name, and Python functions.
#include "engine/authoring/function_measure.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/states/matrix_settings.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

/// A measure that calls `function(psi, wants_gradient, width)`. Its caller holds the GIL.
MeasureSource function_measure(const nb::object& function, const std::string& name,
                               const Dims& dims, const Settings& settings, bool has_gradient,
                               bool nonnegative, double smoothing_power, bool own_smoothing) {
  const auto call = [function](const Vector& psi, Vector* gradient, double width) {
    const nb::object pair = function(copy_to_python(psi), gradient != nullptr, width);
    if (gradient != nullptr) *gradient = nb::cast<Vector>(pair[1]);
    return nb::cast<double>(pair[0]);
  };
  return authoring::from_function({.name = name,
                                   .label = "the Python measure '" + name + "'",
                                   .dims = dims,
                                   .settings = settings,
                                   .nonnegative = nonnegative,
                                   .finite_differences = !has_gradient},
                                  call, {smoothing_power, own_smoothing});
}

Settings with_matrix_files(const Plugin& plugin, const Settings& given, const Registry& registry) {
  std::vector<std::string> warnings;
  Settings settings = read_matrix_files(plugin.info(), given, warnings, &registry);
  if (!warnings.empty()) nb::module_::import_("qroof._arguments").attr("warn")(messages(warnings));
  return settings;
}

}  // namespace

void bind_measures(nb::module_& module) {
  nb::class_<MeasureSource>(module, "MeasureSource").def_ro("dims", &MeasureSource::dims);
  nb::class_<Registry>(module, "Registry")
      .def(nb::init<const std::vector<std::filesystem::path>&>())
      .def("measure", [](const Registry& registry, const std::string& name, Index dimension,
                         const Dims& dims, const Settings& settings) {
        const Plugin plugin = registry.measure(name);
        return plugin.measure(plugin.resolve_dims(dimension, dims),
                              with_matrix_files(plugin, settings, registry));
      });
  module.def("function_measure", &function_measure);
}

}  // namespace qroof::python
