#include "engine/io/states/ensemble_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <qroof/formats/characters.hpp>
#include <qroof/host.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/states/annotations.hpp"
#include "engine/io/states/state_reading.hpp"

namespace qroof::io {
namespace {

bool is_called(const FileVariable& variable, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, lowercase(last_name(variable.name))) != names.end();
}

bool names_weights(const FileVariable& variable) {
  return is_called(variable, {"weights", "weight", "w", "p", "probs", "probabilities"});
}

std::string_view group_of(std::string_view name) {
  return name.substr(0, name.size() - last_name(name).size());
}

/// As the eigenvectors of a state are, and hardly ever the amplitudes of its kets.
bool has_orthogonal_columns(const Array& array, const Axis& down, const Axis& across) {
  constexpr Index most_compared = 8;
  constexpr double orthogonal_within = 1e-6;
  Matrix columns(down.extent, std::min(across.extent, most_compared));
  for_each_entry(columns.rows(), columns.cols(), [&](Index i, Index j) {
    columns(i, j) = array.values[i * down.stride + j * across.stride];
  });
  Matrix overlaps;
  multiply(columns, columns, overlaps, Product::adjoint_a);
  const double size = overlaps.trace().real();
  overlaps.diagonal().setZero();
  return overlaps.norm() < orthogonal_within * size;
}

/// Kets are rows, unless the dims or the weights say otherwise, or rows could not be entangled.
bool kets_are_columns(const Array& array, const Axis& down, const Axis& across, Index dimension,
                      Index weight_count, Warnings& warnings) {
  if (dimension > 0) return across.extent != dimension && down.extent == dimension;
  if (weight_count > 0) return down.extent != weight_count && across.extent == weight_count;
  if (down.extent <= across.extent || assumed_dims(down.extent).size() < 2 ||
      !has_orthogonal_columns(array, down, across)) {
    return false;
  }
  const bool columns = assumed_dims(across.extent).size() < 2;
  warnings.push_back(fmt::format("took each {} of the {}×{} array for a ket; {} would settle it",
                                 columns ? "column" : "row", down.extent, across.extent,
                                 option_name("dims")));
  return columns;
}

}  // namespace

std::string kets_variable(const FileVariables& variables) {
  Words named;
  Words possible;
  for (const FileVariable& variable : variables) {
    if (variable.is_part || is_annotation(variable.name) || names_weights(variable)) continue;
    const std::size_t axes = without_unit_axes(variable.shape).size();
    if (is_called(variable, {"kets", "psi", "states"})) named.push_back(variable.name);
    if (axes > 1 || variable.shape_unknown) possible.push_back(variable.name);
  }
  const Words& best = named.empty() ? possible : named;
  if (best.size() > 1) {
    throw InputError(fmt::format("'{}' and '{}' could both be the kets; choose with {}",
                                 excerpt(best[0]), excerpt(best[1]), option_name("variable")));
  }
  return best.empty() ? "" : best[0];
}

std::vector<Complex> weights_beside(const FileVariables& variables, const std::string& kets,
                                    Warnings& warnings) {
  const auto chosen = std::ranges::find(variables, kets, &FileVariable::name);
  const FileVariable* weights = nullptr;
  const FileVariable* look_alike = nullptr;
  for (const FileVariable& variable : variables) {
    if (variable.name == kets || variable.is_part || is_annotation(variable.name) ||
        group_of(variable.name) != group_of(kets)) {
      continue;
    }
    const Shape shape = without_unit_axes(variable.shape);
    if (!names_weights(variable)) {
      if (shape.size() == 1 && !names_times(last_name(variable.name)) &&
          chosen != variables.end() && std::ranges::count(chosen->shape, shape[0]) > 0)
        look_alike = &variable;
      continue;
    }
    // A lone p or w is rather a parameter.
    if (shape.empty() && last_name(variable.name).size() == 1) continue;
    if (weights != nullptr) {
      throw InputError(fmt::format("'{}' and '{}' could both be the weights",
                                   excerpt(weights->name), excerpt(variable.name)));
    }
    weights = &variable;
  }
  if (weights != nullptr) return row_major_values(*weights->load());
  if (look_alike != nullptr) {
    warnings.push_back(fmt::format("'{}' is not used; if it has the weights, call it 'weights'",
                                   excerpt(look_alike->name)));
  }
  return {};
}

Layout ensemble_layout(const SharedArray& array, Index dimension, Index weight_count,
                       Warnings& warnings) {
  require_finite(*array);
  if (array->values.size() < 2) throw InputError("it holds no kets");
  const Shape strides = strides_of(*array);
  Axes axes;
  for (std::size_t i = 0; i < strides.size(); ++i) axes.push_back({array->shape[i], strides[i]});
  while (axes.back().extent == 1) axes.pop_back();
  if (axes.size() == 1) axes.insert(axes.begin(), {1, 0});

  Layout layout{.array = array, .arrangement = "as an ensemble"};
  const Axes after_first(axes.begin() + 1, axes.end());
  if (axes.size() == 2) {
    if (kets_are_columns(*array, axes[0], axes[1], dimension, weight_count, warnings))
      std::swap(axes[0], axes[1]);
    layout.stack = {axes[0]};
    layout.rows = {axes[1]};
  } else if (dimension > 0 ? extent_of(after_first) == dimension : axes.size() > 3) {
    layout.stack = {axes[0]};
    layout.rows = after_first;
  } else {
    layout.stack = {axes[0], axes[1]};
    layout.rows = Axes(axes.begin() + 2, axes.end());
  }
  layout.count = extent_of(layout.stack);
  layout.dimension = extent_of(layout.rows);
  if (dimension > 0 && layout.dimension != dimension) {
    throw InputError(fmt::format("a {} array holds no kets of dimension {}",
                                 format_shape(array->shape), dimension));
  }
  if (layout.dimension > max_ket_dimension) {
    throw InputError(fmt::format("kets of dimension {} are above the limit of {}", layout.dimension,
                                 max_ket_dimension));
  }
  return layout;
}

std::vector<Matrix> weighted_rows(const std::vector<Matrix>& kets, Index ket_count,
                                  const std::vector<Complex>& weights) {
  if (!weights.empty() && std::ssize(weights) != ket_count && weights.size() != kets.size())
    throw InputError(fmt::format("there are {} weights for {} kets", weights.size(), ket_count));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i].imag() != 0 || !(weights[i].real() >= 0) || !is_finite(weights[i]))
      throw InputError(fmt::format("weight {} is negative, complex or not finite", i + 1));
  }
  std::vector<Matrix> ensembles;
  for (std::size_t i = 0; i < kets.size(); ++i) {
    const Index row = static_cast<Index>(i) % ket_count;
    if (row == 0) ensembles.emplace_back(ket_count, kets[i].rows());
    const double root = weights.empty() ? 1 : std::sqrt(weights[i % weights.size()].real());
    for (Index j = 0; j < kets[i].rows(); ++j) ensembles.back()(row, j) = root * kets[i](j);
  }
  return ensembles;
}

Matrix ensemble_rows(const Matrix& kets, const std::vector<Complex>& weights, const Dims& dims,
                     Warnings& warnings) {
  const auto array = std::make_shared<const Array>(
      Array{{kets.rows(), kets.cols()}, {kets.data(), kets.data() + kets.size()}, true});
  const Layout layout =
      ensemble_layout(array, expected_dimension(dims), std::ssize(weights), warnings);
  std::vector<Matrix> each(layout.count, Matrix(layout.dimension, 1));
  for_each_entry(layout.count, layout.dimension,
                 [&](Index i, Index j) { each[i](j) = layout.at(i, j, 0); });
  return std::move(weighted_rows(each, layout.count, weights)[0]);
}

}  // namespace qroof::io
