#include "engine/io/states/complex_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/labels.hpp"
#include "engine/io/states/layout_choice.hpp"

namespace qroof::io {
namespace {

constexpr std::string_view name_margin = "_.- ()[]";

void merge_labels(Words& labels, const Words& of_imag) {
  if (labels.empty()) labels = of_imag;
  if (of_imag.empty() || labels == of_imag) return;
  const std::optional<BasisOrder> first = basis_order(labels);
  const std::optional<BasisOrder> second = basis_order(of_imag);
  if (first && second && first->places != second->places) {
    throw InputError("the real and the imaginary part are labelled in different orders");
  }
}

void add_sum(FileVariables& variables, std::size_t real, std::size_t imag, std::string name) {
  FileVariable sum{{std::move(name), variables[real].shape,
                    [re = variables[real].load, im = variables[imag].load] {
                      return std::make_shared<const Array>(join_parts(*re(), *im()));
                    }},
                   variables[real].is_part && variables[imag].is_part};
  sum.shape_unknown = variables[real].shape_unknown || variables[imag].shape_unknown;
  variables[real].warning = fmt::format("took '{}' without its imaginary part; '{}' has both",
                                        excerpt(variables[real].name), excerpt(sum.name));
  variables.push_back(std::move(sum));
}

/// What the numbers of a real array say that it can be.
struct PartClues {
  std::size_t place = 0;
  bool is_symmetric = false;
  bool is_antisymmetric = false;
  double vector_norm = 0;  ///< squared; 0 unless it has one axis
  bool is_taken = false;
};

PartClues clues_of(const FileVariable& variable, std::size_t place) {
  // In the squared norm. Measured parts are symmetric only up to noise.
  constexpr double tolerance = 0.01;
  PartClues clues{place};
  try {
    const SharedArray array = variable.load();
    if (!is_real(*array)) return clues;
    for (const Layout& layout : possible_layouts(array, 0)) {
      if (layout.imag_offset != 0 || layout.drops_times) continue;
      double even = 0;
      double odd = 0;
      for (Index state = 0; state < layout.count; ++state) {
        for (Index i = 0; i < layout.dimension; ++i) {
          for (Index j = 0; j < layout.width(); ++j) {
            const double entry = layout.at(state, i, j).real();
            const double mirrored = layout.is_ket() ? 0 : layout.at(state, j, i).real();
            even += (entry + mirrored) * (entry + mirrored);
            odd += (entry - mirrored) * (entry - mirrored);
          }
        }
      }
      if (layout.is_ket() && layout.count == 1) clues.vector_norm = even;
      clues.is_symmetric = clues.is_symmetric || odd < tolerance * even;
      clues.is_antisymmetric = clues.is_antisymmetric || even < tolerance * odd;
    }
  } catch (const InputError&) {
    // it is reported when the state is chosen
  }
  return clues;
}

bool complement_each_other(const PartClues& real, const PartClues& imag) {
  if (real.is_symmetric && imag.is_antisymmetric) return true;
  // What four or five digits leave of a norm of 1, and far less than either part's share.
  constexpr double rounding = 1e-3;
  const double defect = std::abs(real.vector_norm + imag.vector_norm - 1);
  return real.place < imag.place && defect < rounding &&
         10 * defect < std::min(real.vector_norm, imag.vector_norm) - 1e-12;
}

/// An antisymmetric generator beside a real state is not its imaginary part, and spoils it.
bool spoils(const Variable& real, const Variable& imag) {
  const SharedArray alone = real.load();
  const auto sum = std::make_shared<const Array>(join_parts(*alone, *imag.load()));
  const std::optional<Fit> fit = best_fit(sum, 0);
  return gives_state(alone, 0) && !(fit && fit->is_nearly_state);
}

/// The real part of a state is a state too, so only the names tell "rho" beside "rho_i" or "im"
/// from a whole state beside some coupling.
bool is_whole_by_name(const Variable& real, const Variable& imag) {
  constexpr std::size_t shortest_stem = 2;
  const std::string re = lowercase(last_name(real.name));
  const std::string im = lowercase(last_name(imag.name));
  const bool is_related = im.starts_with(re.substr(0, shortest_stem)) || im.starts_with("im") ||
                          im.ends_with(re) || im == "i" || contains_any(im, {"imag", "_im"});
  const bool names_state = re == "dm" || contains_any(re, {"rho", "ρ", "state", "dens"});
  return names_state && !is_related && !contains_any(re, {"real", "_re", "re_"}) &&
         gives_state(real.load(), 0);
}

bool has_variable(const FileVariables& variables, const std::string& name) {
  return std::any_of(variables.begin(), variables.end(),
                     [&](const FileVariable& variable) { return variable.name == name; });
}

void add_sum_by_content(FileVariables& variables, std::size_t real, std::size_t imag) {
  const std::string re = variables[real].name;
  const std::string im = variables[imag].name;
  const std::string shared(re.begin(),
                           std::mismatch(re.begin(), re.end(), im.begin(), im.end()).first);
  std::string name(trim(shared, name_margin));
  if (name == re) variables[real].name += ".real";  // "rho" beside "rho_i"
  const bool has_stem = !name.empty() && is_utf8(name) && !has_variable(variables, name);
  if (!has_stem) name = re + "+" + im;
  add_sum(variables, real, imag, name);
  variables.back().warning =
      fmt::format("took '{}' as the imaginary part of '{}'", excerpt(im), excerpt(re));
  variables[real].is_part = variables[imag].is_part = true;
}

void join_among(FileVariables& variables, std::vector<PartClues> group) {
  for (PartClues& imag : group) {
    PartClues* best = nullptr;
    // The most similar name, and then the nearest place, with the one before winning a tie.
    const auto merit = [&](const PartClues& real) {
      const auto distance = static_cast<Index>(real.place) - static_cast<Index>(imag.place);
      return std::pair(likeness(variables[real.place].name, variables[imag.place].name),
                       -std::abs(4 * distance + 1));
    };
    for (PartClues& real : group) {
      if (imag.is_taken || real.is_taken || &real == &imag) continue;
      if (!complement_each_other(real, imag) ||
          is_whole_by_name(variables[real.place], variables[imag.place]))
        continue;
      if ((!best || merit(real) > merit(*best))) best = &real;
    }
    if (best == nullptr || spoils(variables[best->place], variables[imag.place])) continue;
    best->is_taken = imag.is_taken = true;
    add_sum_by_content(variables, best->place, imag.place);
  }
}

}  // namespace

Array join_parts(const Array& real, const Array& imag) {
  if (without_unit_axes(real.shape) != without_unit_axes(imag.shape)) {
    throw InputError(fmt::format("the real part is {} but the imaginary part is {}",
                                 format_shape(real.shape), format_shape(imag.shape)));
  }
  if (!is_real(real) || !is_real(imag)) {
    throw InputError(fmt::format("the {} part holds complex numbers, but each part must be real",
                                 is_real(real) ? "imaginary" : "real"));
  }
  Array joined = real;
  const bool is_mixed = real.column_major != imag.column_major;
  if (is_mixed) joined.values = row_major_values(real);
  joined.column_major = real.column_major && !is_mixed;
  const std::vector<Complex> parts = is_mixed ? row_major_values(imag) : imag.values;
  for (std::size_t n = 0; n < parts.size(); ++n) joined.values[n].imag(parts[n].real());
  if (real.shape == imag.shape) {
    merge_labels(joined.row_labels, imag.row_labels);
    merge_labels(joined.column_labels, imag.column_labels);
  }
  return joined;
}

void join_parts_by_name(FileVariables& variables) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> spellings{
      {{"real", "imag"}, {"real", "imaginary"}, {"re", "im"}}};
  constexpr std::size_t longest_name = 200;
  std::map<std::string, std::size_t> places;
  for (std::size_t n = 0; n < variables.size(); ++n)
    places.emplace(lowercase(variables[n].name), n);

  std::vector<std::size_t> parts;
  for (const auto& [key, real] : places) {
    if (key.size() > longest_name) continue;
    for (const auto& [re, im] : spellings) {
      for (auto at = key.find(re); at != std::string::npos; at = key.find(re, at + 1)) {
        const auto partner = places.find(std::string(key).replace(at, re.size(), im));
        if (partner == places.end()) continue;
        const std::size_t imag = partner->second;
        std::string name(trim(std::string(variables[real].name).erase(at, re.size()), name_margin));
        if (name.empty() || places.contains(lowercase(name))) {
          name = variables[real].name + "+" + variables[imag].name;
        }
        add_sum(variables, real, imag, name);
        parts.insert(parts.end(), {real, imag});
      }
    }
  }
  for (const std::size_t n : parts) variables[n].is_part = true;
}

void join_parts_by_content(FileVariables& variables, const std::string& wanted) {
  // The search is quadratic, and so many arrays of one shape are refused as rivals anyway.
  constexpr std::size_t largest_group = 1000;
  std::map<Shape, std::vector<std::size_t>> groups;
  std::optional<Shape> wanted_shape;
  for (std::size_t n = 0; n < variables.size(); ++n) {
    const Shape shape = without_unit_axes(variables[n].shape);
    if (!wanted.empty() && variables[n].name == wanted) wanted_shape = shape;
    if (!variables[n].is_part && !shape.empty()) groups[shape].push_back(n);
  }
  for (const auto& [shape, places] : groups) {
    if (places.size() < 2 || places.size() > largest_group) continue;
    if (wanted_shape.value_or(shape) != shape) continue;
    std::vector<PartClues> group;
    for (const std::size_t n : places) group.push_back(clues_of(variables[n], n));
    join_among(variables, std::move(group));
  }
}

}  // namespace qroof::io
