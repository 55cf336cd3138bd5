#include "engine/io/states/layout_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/states/listed_entries.hpp"

namespace qroof::io {
namespace {

/// Wider than what is later mended, so that a noisy state is refused for its noise.
constexpr double state_tolerance = 0.05;
/// Any ket can be normalised, so it ranks below a nearly right matrix but above a wrong one.
constexpr double unnormalised_ket_defect = 0.25;
/// What linear inversion of few counts may leave, and half of what the usual witnesses have.
constexpr double noisy_state_tolerance = 0.25;
constexpr double worst_defect = 1e3;
/// A smaller state has no two subsystems, so it is hardly meant unless the dims say so.
constexpr Index smallest_composite = 4;

double ket_defect(const Layout& layout, Index state) {
  double norm = 0;
  for (Index i = 0; i < layout.dimension; ++i) norm += std::norm(layout.at(state, i, 0));
  if (norm == 0 || !std::isfinite(norm)) return worst_defect;
  return std::abs(norm - 1) <= state_tolerance ? std::abs(norm - 1) : unnormalised_ket_defect;
}

/// In trace, Hermiticity, and as much of positivity as shows without eigenvalues.
double matrix_defect(const Layout& layout, Index state, bool any_trace = false) {
  std::vector<double> diagonal(layout.dimension);
  double trace = 0;
  double defect = 0;
  double asymmetry = 0;
  for (Index i = 0; i < layout.dimension; ++i) {
    diagonal[i] = layout.at(state, i, i).real();
    trace += diagonal[i];
    defect = std::max(defect, -diagonal[i]);
  }
  for_each_entry(layout.dimension, layout.dimension, [&](Index i, Index j) {
    if (j > i) return;
    const Complex entry = layout.at(state, i, j);
    asymmetry += std::norm(entry - std::conj(layout.at(state, j, i))) / 2;
    defect = std::max(defect, std::sqrt(std::norm(entry)) - (diagonal[i] + diagonal[j]) / 2);
  });
  defect += std::sqrt(asymmetry);
  const double total = any_trace ? defect / trace : std::abs(trace - 1) + defect;
  return total < worst_defect && (trace > 0 || !any_trace) ? total
                                                           : worst_defect;  // also if it is NaN
}

/// A few bad members do not change what a stack is, but they do fail the proof of an unusual one.
double typical_defect(const Layout& layout) {
  std::vector<double> defects(layout.count);
  const double hopeless = state_tolerance * static_cast<double>(layout.count);
  double sum = 0;
  for (Index state = 0; state < layout.count; ++state) {
    sum += defects[state] =
        layout.is_ket() ? ket_defect(layout, state) : matrix_defect(layout, state);
    if (layout.needs_proof && sum > hopeless) return worst_defect;
  }
  if (sum <= hopeless) return sum / static_cast<double>(layout.count);
  const auto middle = defects.begin() + layout.count / 2;
  std::nth_element(defects.begin(), middle, defects.end());
  return *middle;
}

/// An identity is no rival of a state, and neither is a matrix of error bars.
bool is_scaled_state(const Layout& layout, Index state) {
  bool is_identity = true;
  bool is_positive = true;
  double trace = 0;
  for (Index i = 0; i < layout.dimension; ++i) {
    trace += layout.at(state, i, i).real();
    for (Index j = 0; j < layout.dimension; ++j) {
      const Complex z = layout.at(state, i, j);
      if (!is_finite(z)) return true;
      is_identity = is_identity && z == (i == j ? layout.at(state, 0, 0) : 0);
      is_positive = is_positive && z.imag() == 0 && z.real() > 0;
    }
  }
  return !is_identity && !(is_positive && trace < 0.5) &&
         matrix_defect(layout, state, true) <= noisy_state_tolerance;
}

/// Any real list would do after scaling, so it must be near the right norm.
bool is_scaled_ket(const Layout& layout, Index state) {
  double norm = 0;
  for (Index i = 0; i < layout.dimension; ++i) {
    const Complex z = layout.at(state, i, 0);
    if (z.imag() != 0 && layout.imag_offset == 0) return true;
    norm += std::norm(z);
  }
  return std::abs(norm - 1) <= noisy_state_tolerance;
}

bool has_scaled_state(const Layout& layout) {
  for (Index state = 0; state < layout.count; ++state) {
    if (layout.is_ket() ? is_scaled_ket(layout, state) : is_scaled_state(layout, state))
      return true;
  }
  return false;
}

bool same_states(const Layout& a, const Layout& b) {
  if (a.count != b.count || a.dimension != b.dimension || a.is_ket() != b.is_ket()) return false;
  for (Index state = 0; state < a.count; ++state) {
    for (Index i = 0; i < a.dimension; ++i) {
      for (Index j = 0; j < a.width(); ++j) {
        if (a.at(state, i, j) != b.at(state, i, j)) return false;
      }
    }
  }
  return true;
}

struct RatedLayout {
  Layout layout;
  double defect;

  [[nodiscard]] bool is_state() const { return defect <= state_tolerance; }
  [[nodiscard]] bool is_literal() const { return layout.arrangement.empty(); }
};

/// The layouts of that dimension (of any, if it is 0), the best first.
std::vector<RatedLayout> ranked_layouts(const SharedArray& array, Index dimension) {
  std::vector<Layout> layouts = possible_layouts(array, dimension);
  // A square table is a matrix. Only indices in it can make it something else.
  const bool square = !layouts.empty() && !layouts[0].is_ket() && layouts[0].count == 1 &&
                      layouts[0].arrangement.empty();
  std::vector<RatedLayout> rated;
  bool has_state = false;
  for (Layout& layout : layouts) {
    if (dimension != 0 && layout.dimension != dimension) continue;
    if (square && layout.imag_offset != 0 && layout.offset == 0) {
      if (layout.dimension != dimension || layout.count == 1) continue;
      layout.needs_proof = true;
    }
    // A small first amplitude can be left out of a ket without its norm showing it.
    if (layout.drops_times && layout.is_ket() && has_state) continue;
    const double defect = typical_defect(layout);
    has_state = has_state || (defect <= state_tolerance && !layout.drops_times);
    if (layout.needs_proof && defect > state_tolerance) continue;
    rated.push_back({std::move(layout), defect});
  }
  // A time and a nearly pure matrix have about the norm of a ket, but no ket is Hermitian by
  // chance.
  const auto is_timed = [](const RatedLayout& r) {
    return r.layout.drops_times && !r.layout.is_ket();
  };
  if (std::any_of(rated.begin(), rated.end(), is_timed)) {
    std::erase_if(rated, [](const RatedLayout& r) { return r.layout.is_ket(); });
  }
  const auto rank = [](const RatedLayout& r) {
    const bool usable = r.is_state() || (r.layout.is_ket() && r.defect < worst_defect);
    const bool too_small = r.layout.dimension < smallest_composite && !r.is_literal();
    return std::tuple(!usable, usable && too_small, r.is_state() ? 0 : r.defect);
  };
  // Few enough for an insertion sort, which is stable and needs no buffer.
  for (auto next = rated.begin(); next != rated.end(); ++next) {
    const auto before = [&](const auto& a, const auto& b) { return rank(a) < rank(b); };
    std::rotate(std::upper_bound(rated.begin(), next, *next, before), next, next + 1);
  }
  return rated;
}

void check_limits(const Layout& layout) {
  const Index limit = layout.is_ket() ? max_ket_dimension : max_matrix_dimension;
  if (layout.dimension > limit) {
    throw InputError(
        fmt::format("{} is too large: the limit on its dimension is {}", layout.describe(), limit));
  }
  if (layout.count > max_stack) {
    throw InputError(
        fmt::format("a stack of {} is too large: the limit is {}", layout.describe(), max_stack));
  }
}

/// Whether `other` is a layout that the user could have meant instead of `best`.
bool is_rival(const RatedLayout& best, const RatedLayout& other) {
  const Layout& layout = other.layout;
  // Every real ket of even length can be read as half as many complex numbers.
  if (best.is_literal() && best.layout.is_ket() && layout.is_ket()) return false;
  const bool plain_ket = layout.is_ket() && layout.offset == 0 && best.layout.offset == 0 &&
                         best.layout.array == layout.array;
  return (other.is_state() || plain_ket) && !same_states(best.layout, layout);
}

}  // namespace

std::optional<Fit> best_fit(const SharedArray& array, Index dimension) {
  const std::vector<RatedLayout> rated = ranked_layouts(array, dimension);
  if (rated.empty()) return std::nullopt;
  const RatedLayout& best = rated[0];
  return Fit{best.layout, best.is_state(), best.is_state() || has_scaled_state(best.layout)};
}

bool gives_state(const SharedArray& array, Index dimension) {
  const std::optional<Fit> fit = best_fit(array, dimension);
  return fit && fit->is_state;
}

Layout choose_layout(const SharedArray& array, Index dimension, Warnings& warnings) {
  std::vector<RatedLayout> rated = ranked_layouts(array, dimension);
  // The caller can say best what is wrong with dims that do not fit.
  if (rated.empty() && dimension != 0) rated = ranked_layouts(array, 0);
  const std::string shape = format_shape(array->shape);
  if (rated.empty() && has_pauli_labels(*array)) {
    throw InputError("the table has Pauli strings, but no expectations between -1 and 1");
  }
  if (rated.empty()) {
    throw InputError(
        array->values.size() < 2
            ? "there are fewer than two numbers, which is no state"
            : fmt::format(
                  "a {} array is not a square matrix, a ket or a stack of "
                  "matrices; is a row or a column missing? {} takes it for the kets of one state",
                  shape, option_name("ensemble", true)));
  }
  const RatedLayout& best = rated[0];
  check_limits(best.layout);

  const std::string taken = fmt::format("read the {} array as {}", shape, best.layout.describe());
  const std::size_t earlier_warnings = warnings.size();
  for (auto other = rated.begin() + 1; other != rated.end(); ++other) {
    if (!is_rival(best, *other)) continue;
    const bool dims_decide = other->layout.dimension != best.layout.dimension;
    if (dims_decide && best.is_state() && other->is_state() &&
        other->layout.dimension >= smallest_composite) {
      throw InputError(
          fmt::format("the {} array has two valid readings, {} and {}; give {} to choose", shape,
                      best.layout.describe(), other->layout.describe(), option_name("dims")));
    }
    if (warnings.size() > earlier_warnings) continue;
    warnings.push_back(
        fmt::format("{}; it could also be {}{}", taken, other->layout.describe(),
                    dims_decide ? ", which " + option_name("dims") + " would choose" : ""));
  }
  const bool unconfirmed = best.layout.needs_notice || (!best.is_state() && !best.is_literal());
  if (unconfirmed && warnings.size() == earlier_warnings) warnings.push_back(taken);
  return best.layout;
}

}  // namespace qroof::io
