// States, closed forms, and the pieces of the libCreme paper.
#include <qroof/angles.hpp>

#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/decomposition.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/python/binding.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::python {
namespace {

/// A ConvexSum passes for copyable until a copy is compiled, which nanobind would do.
struct UniqueConvexSum : ConvexSum {
  using ConvexSum::ConvexSum;
  UniqueConvexSum(const UniqueConvexSum&) = delete;
};

/// Returns `make()`, which takes long only for a state of a large `dimension`.
template <class Make>
auto interruptibly_if_large(Index dimension, Make make) {
  constexpr Index largest_quick_dimension = 128;  // where starting a thread would show
  if (dimension <= largest_quick_dimension) return make();
  return interruptibly([make = std::move(make)](const GoOn&) { return make(); });
}

template <Matrix (*draw)(Index, Index, Random&)>
Matrix seeded(Index rows, Index rank, std::uint64_t seed) {
  return interruptibly_if_large(rows, [=] {
    Random random(seed);
    return draw(rows, rank, random);
  });
}

void bind_states(nb::module_& module) {
  module.def("check_dims", &check_dims);
  module.def("partial_trace", &partial_trace);
  module.def("random_stiefel", &seeded<random_stiefel>);
  module.def("random_density_matrix", &seeded<random_density_matrix>);
  module.def("isotropic_state", &isotropic_state);
  module.def("ghz_w_state", &ghz_w_state);
  module.def("concurrence_two_qubits", &concurrence_two_qubits);
  module.def("eof_two_qubits", &eof_two_qubits);
  module.def("eof_isotropic", &eof_isotropic);
  module.def("tangle_ghz_w", &tangle_ghz_w);
}

void bind_convex_sum(nb::module_& module) {
  nb::class_<Spectrum>(module, "Spectrum")
      .def("__init__",
           [](Spectrum* self, Matrix state) {
             const Index d = state.rows();
             new (self) Spectrum(interruptibly_if_large(
                 d, [state = std::move(state)] { return density_eig(state); }));
           })
      .def("values", [](const Spectrum& spectrum) { return spectrum.values; })
      .def("vectors", [](const Spectrum& spectrum) { return spectrum.vectors; })
      .def("warnings", [](const Spectrum& spectrum) { return messages(spectrum.warnings); })
      .def("decomposition", [](const Spectrum& spectrum, const Matrix& u) {
        Decomposition members = ps_decomposition(u, spectrum);
        return std::pair(std::move(members.p), std::move(members.psi));
      });
  nb::class_<UniqueConvexSum>(module, "ConvexSum")
      .def(nb::init<const Spectrum&, const MeasureSource&>())
      .def("value", [](UniqueConvexSum& sum, const Matrix& u) { return sum.evaluate(u); })
      .def("value_and_gradient", [](UniqueConvexSum& sum, const Matrix& u) {
        Matrix gradient;
        const double value = sum.evaluate(u, &gradient);
        return std::pair(value, std::move(gradient));
      });
  module.def("evaluate_state", [](const MeasureSource& source, const Matrix& row) {
    RealVector value(1);
    Matrix gradient = Matrix::Zero(1, row.cols());
    MatrixView slopes = view(gradient);
    source.make()->evaluate(const_view(row), view(value), &slopes);
    return std::pair(value(0), std::move(gradient));
  });
}

void bind_stiefel(nb::module_& module) {
  module.def("stiefel_dimension", &stiefel_dimension);
  module.def("stiefel_to_angles", &stiefel_to_angles);
  module.def("angles_to_stiefel", &angles_to_stiefel);
  module.def("angle_gradient", &angle_gradient);
  module.def("angle_derivatives", &angle_derivatives);
  module.def("complete_unitary", &complete_unitary);
  module.def("orthonormalize", [](Matrix u) {
    orthonormalize(u);
    return u;
  });
}

}  // namespace

void bind_utilities(nb::module_& module) {
  bind_states(module);
  bind_convex_sum(module);
  bind_stiefel(module);
}

}  // namespace qroof::python
