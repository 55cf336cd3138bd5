// Measures and optimizers: plugins by name, and Python functions.
#include <memory>
#include <qroof/black_box_measure.hpp>

#include "engine/core/host/registry.hpp"
#include "engine/io/states/matrix_settings.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

/// A measure that calls `function(psi, wants_gradient, width)`. Its caller holds the GIL.
template <class Base>
class FunctionMeasure : public Base {
 public:
  FunctionMeasure(nb::object function, Smoothing smoothing)
      : function_(std::move(function)), smoothing_(smoothing) {}

  [[nodiscard]] Smoothing smoothing() const override { return smoothing_; }
  void set_smoothing_width(double width) override { width_ = width; }

 protected:
  double call(const Vector& psi, Vector* gradient) {
    const nb::object pair = function_(copy_to_python(psi), gradient != nullptr, width_);
    if (gradient != nullptr) *gradient = nb::cast<Vector>(pair[1]);
    return nb::cast<double>(pair[0]);
  }

 private:
  nb::object function_;
  Smoothing smoothing_;
  double width_ = 0;
};

struct FunctionWithGradient : FunctionMeasure<StateMeasure> {
  using FunctionMeasure::FunctionMeasure;
  double evaluate_state(const Vector& psi, Vector* gradient) override {
    return call(psi, gradient);
  }
};

struct FunctionAlone : FunctionMeasure<BlackBoxMeasure> {
  using FunctionMeasure::FunctionMeasure;
  double value(const Vector& psi) override { return call(psi, nullptr); }
};

MeasureSource function_measure(const nb::object& function, const std::string& name,
                               const Dims& dims, const Settings& settings, bool has_gradient,
                               bool nonnegative, double smoothing_power, bool own_smoothing) {
  const Smoothing smoothing{smoothing_power, own_smoothing};
  return {.name = name,
          .label = "the Python measure '" + name + "'",
          .dims = dims,
          .settings = settings,
          .nonnegative = nonnegative,
          .finite_differences = !has_gradient,
          .make = [=]() -> std::unique_ptr<Measure> {
            if (has_gradient) return std::make_unique<FunctionWithGradient>(function, smoothing);
            return std::make_unique<FunctionAlone>(function, smoothing);
          }};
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
  nb::class_<OptimizerSource>(module, "OptimizerSource").def_ro("name", &OptimizerSource::name);
  nb::class_<ProverSource>(module, "ProverSource").def_ro("name", &ProverSource::name);
  nb::class_<Registry>(module, "Registry")
      .def(nb::init<const std::vector<std::filesystem::path>&>())
      .def("measure",
           [](const Registry& registry, const std::string& name, Index dimension, const Dims& dims,
              const Settings& settings) {
             const Plugin plugin = registry.measure(name);
             return plugin.measure(plugin.resolve_dims(dimension, dims),
                                   with_matrix_files(plugin, settings, registry));
           })
      .def("optimizer",
           [](const Registry& registry, const std::string& name, const Settings& settings) {
             const Plugin plugin = registry.optimizer(name);
             return plugin.optimizer(with_matrix_files(plugin, settings, registry));
           })
      .def("provers", &Registry::provers);
  module.attr("default_optimizer") = default_optimizer;
  module.def("function_measure", &function_measure);
}

}  // namespace qroof::python
