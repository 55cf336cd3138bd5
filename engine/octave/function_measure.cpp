#include "engine/octave/function_measure.hpp"

#include <vector>

#include "engine/authoring/function_measure.hpp"

namespace qroof::octave {

MeasureSource function_measure(const MeasureFunctions& functions, const std::string& name,
                               const Dims& dims) {
  const auto ask = [functions](const Vector& psi, Vector* gradient, double smoothing_width) {
    const Array ket = to_array(Matrix(psi));
    const Array width = functions.smoothing.own ? to_array(smoothing_width) : nullptr;
    std::vector<const mxArray*> arguments{ket.get()};
    if (width) arguments.push_back(width.get());

    const Function& value = functions.value;
    const std::vector<Array> returned = value(arguments, functions.value_gives_gradient ? 2 : 1);
    const double number = value.number(returned[0]);
    if (gradient == nullptr) return number;
    const std::optional<Function>& apart = functions.gradient;
    *gradient = apart ? apart->gradient((*apart)(arguments)[0], psi.size(), 1)
                      : value.gradient(returned[1], psi.size(), 1);
    return number;
  };
  const bool has_gradient = functions.gradient || functions.value_gives_gradient;
  return authoring::from_function({.name = name,
                                   .label = "the measure '" + name + "'",
                                   .dims = dims,
                                   .finite_differences = !has_gradient},
                                  ask, functions.smoothing);
}

}  // namespace qroof::octave
