// The paper's utilities: states, random draws, angles and closed forms.
#include <fmt/core.h>

#include <bit>
#include <chrono>
#include <cstdint>
#include <exception>
#include <qroof/angles.hpp>
#include <qroof/stiefel.hpp>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/base/machine.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/spectrum.hpp"
#include "engine/octave/commands.hpp"
#include "engine/octave/interpreter.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::octave {
namespace {

/// Refuses an answer of rows × columns × pages complex numbers that there is no room for.
void require_room_for(Index rows, Index columns, Index pages = 1) {
  // Ours, the MEX interface's and Octave's.
  constexpr double copies = 3;
  const double bytes = copies * sizeof(Complex) * static_cast<double>(rows) *
                       static_cast<double>(columns) * static_cast<double>(pages);
  // No process runs at all with less, and asking for the limits would slow a descent.
  constexpr double always_fits = 1e7;
  if (bytes < always_fits || bytes <= usable_memory() / 2) return;
  throw InputError(
      fmt::format("an answer of {}x{}{} needs {:.3g} GB, over half of this machine's memory", rows,
                  columns, pages > 1 ? fmt::format("x{}", pages) : "", 1e-9 * bytes));
}

/// Lets Ctrl-C, or a signal that ends Octave, stop the kernels under `command`.
void run_stoppably(const Commands::mapped_type& command, Call& call) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds between_questions{50};
  Clock::time_point asked = Clock::now();
  bool heard = false;
  const Cancellation cancellation([&] {
    if (heard || Clock::now() < asked + between_questions) return heard;
    asked = Clock::now();
    try {
      hear_interrupt();
    } catch (const std::exception&) {
      heard = true;  // The gateway raises what Octave did, in place of any answer.
    }
    return heard;
  });
  command(call);
}

/// The rows and columns of a Stiefel matrix.
struct Shape {
  Shape(const Value& rows, const Value& columns) : k(rows.integer(1)), r(columns.integer(1)) {
    // Far beyond any memory, and 2kr is still exact.
    constexpr Index most_rows = 10'000'000;
    if (k > most_rows) rows.refuse(fmt::format("at most {}", most_rows));
    if (r > k) columns.refuse(fmt::format("at most {}", k));
  }
  Shape(const Call& call, std::size_t first)
      : Shape(call.argument(first, "k"), call.argument(first + 1, "r")) {}

  [[nodiscard]] RealVector angles(const Value& given) const {
    const Index count = stiefel_dimension(k, r);
    if (given.size() != count) given.refuse(fmt::format("dimSt({}, {}) = {} angles", k, r, count));
    require_room_for(k, r);
    return given.reals();
  }

  Index k;
  Index r;
};

/// Seeded from `randn`, so that a script that seeds Octave can be repeated.
Random seeded_by_octave() {
  const Array drawn = call_one("randn", {});
  return Random(std::bit_cast<std::uint64_t>(Value(drawn.get(), "randn").real()));
}

void add_random(Commands& commands) {
  const auto add = [&](const char* name, const char* rows, bool square,
                       Matrix (*draw)(Index, Index, Random&)) {
    commands[name] = [=](Call& call) {
      const Shape shape(call.argument(0, rows), call.argument(1, "r"));
      require_room_for(shape.k, square ? shape.k : shape.r);
      Random random = seeded_by_octave();
      call.give(to_array(draw(shape.k, shape.r, random)));
    };
  };
  add("randState", "d", false, random_stiefel);
  add("randUnitaryMatrix", "k", false, random_stiefel);
  add("randDensityMatrix", "d", true, random_density_matrix);
}

void add_angles(Commands& commands) {
  commands["dimSt"] = [](Call& call) {
    const Shape shape(call, 0);
    call.give(to_array(static_cast<double>(stiefel_dimension(shape.k, shape.r))));
  };
  commands["buildUnitary"] = [](Call& call) {
    const Shape shape(call, 1);
    call.give(to_array(angles_to_stiefel(shape.angles(call.argument(0, "X")), shape.k, shape.r)));
  };
  commands["grad_buildUnitary"] = [](Call& call) {
    const Shape shape(call, 1);
    const RealVector x = shape.angles(call.argument(0, "X"));
    require_room_for(shape.k, shape.r, x.size());
    call.give(stacked(angle_derivatives(x, shape.k, shape.r)));
  };
  commands["decomposeUnitary"] = [](Call& call) {
    call.give(real_row(stiefel_to_angles(stiefel_point(call.argument(0, "U")))));
  };
  commands["grad_eh_adapt"] = [](Call& call) {
    const Shape shape(call, 1);
    const Value given = call.argument(0, "X");
    const RealVector x = shape.angles(given);
    const Function g(call.argument(3, "g"), "g");
    const Array u = to_array(angles_to_stiefel(x, shape.k, shape.r));
    const RealVector slopes = angle_gradient(x, g.gradient(g({u.get()})[0], shape.k, shape.r));
    call.give(real_array(slopes.data(), given.rows(), given.cols()));
  };
  commands["completeGramSchmidt"] = [](Call& call) {
    const Value given = call.argument(0, "A");
    Matrix u = given.matrix();
    if (u.cols() > u.rows()) given.refuse("no wider than it is tall");
    require_room_for(u.rows(), u.rows());
    orthonormalize(u);
    call.give(to_array(complete_unitary(u)));
  };
}

void add_states(Commands& commands) {
  commands["densityEig"] = [](Call& call) {
    const Spectrum spectrum = density_eig(call.argument(0, "rho").state());
    for (const std::string& text : spectrum.warnings) warn("qroof:roof", "densityEig: " + text);
    call.give(to_array(spectrum.vectors));
    call.give(real_array(spectrum.values.data(), spectrum.rank(), 1));
  };
  commands["pTrace"] = [](Call& call) {
    const Matrix state = call.argument(0, "rho").state();
    const Dims dims = call.argument(2, "dims").integers(1);
    const std::vector<Index> traced = call.argument(1, "traced").subsystems(std::ssize(dims));
    check_dims(dims, state.rows());
    Index kept = state.rows();
    for (const Index subsystem : traced) kept /= dims[subsystem];
    require_room_for(kept, kept);
    call.give(to_array(partial_trace(state, dims, traced)));
  };
  commands["eof2x2"] = [](Call& call) {
    call.give(to_array(eof_two_qubits(call.argument(0, "rho").state())));
  };
  commands["eofIsotropic"] = [](Call& call) {
    const double f = call.argument(0, "f").real();
    call.give(to_array(eof_isotropic(call.argument(1, "d").integer(2), f)));
  };
  commands["tangleGHZW"] = [](Call& call) {
    call.give(to_array(tangle_ghz_w(call.argument(0, "p").real())));
  };
}

}  // namespace

Matrix stiefel_point(const Value& given) {
  // Four printed decimals stay below this.
  constexpr double largest_defect = 1e-3;
  Matrix u = given.matrix();
  if (u.cols() > u.rows()) given.refuse("no wider than it is tall");
  Matrix defect = Matrix::Identity(u.cols(), u.cols());
  multiply(u, u, defect, Product::adjoint_a | Product::add, -1);
  if (!defect.isZero(largest_defect)) {
    throw InputError("the matrix's columns are not orthonormal; completeGramSchmidt makes them so");
  }
  orthonormalize(u);
  return u;
}

void add_utilities(Commands& commands) {
  Commands utilities;
  add_random(utilities);
  add_angles(utilities);
  add_states(utilities);
  for (const auto& utility : utilities) {
    commands[utility.first] = [utility](Call& call) { run_stoppably(utility.second, call); };
  }
}

}  // namespace qroof::octave
