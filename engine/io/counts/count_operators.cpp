#include "engine/io/counts/count_operators.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <utility>

#include "engine/io/files/encoding.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::count_formats {
namespace {

/// How an array holds one operator or ket for each count.
struct EffectShape {
  Index dimension;
  bool kets;
  bool counts_first;
};

/// The counts' axes may come first, as from NumPy, or last, as from MATLAB, and may be merged.
std::optional<EffectShape> effect_shape(const Shape& whole, const Shape& of_counts,
                                        bool prefer_first) {
  const Shape shape = formats::without_unit_axes(whole);
  const Shape outer = formats::without_unit_axes(of_counts);
  for (const bool first : {prefer_first, !prefer_first}) {
    for (const Index axes : {2, 1}) {
      if (std::ssize(shape) <= axes) continue;
      const auto split = first ? shape.end() - axes : shape.begin() + axes;
      const Shape own = first ? Shape(split, shape.end()) : Shape(shape.begin(), split);
      const Shape rest = first ? Shape(shape.begin(), split) : Shape(split, shape.end());
      const bool merged = first && prefer_first && rest == Shape{formats::checked_size(outer)};
      if (own.front() == own.back() && (rest == outer || merged))
        return EffectShape{own.front(), axes == 1, first};
    }
  }
  return std::nullopt;
}

std::vector<Matrix> kets_in(const Variable& effects, const EffectShape& shape, Index n) {
  if (n == 0 || shape.dimension == 0) throw InputError("it holds no counts");
  const Index d = shape.dimension;
  const Index columns = shape.kets ? 1 : d;
  check_size(std::max(n, d) * columns, d);
  const Numbers entries = numbers_of_variable(effects);
  std::vector<Matrix> kets;
  Matrix effect(d, columns);
  for (Index i = 0; i < n; ++i) {
    for (Index k = 0; k < d * columns; ++k) {
      effect(k / columns, k % columns) =
          entries.at(shape.counts_first ? i * d * columns + k : k * n + i);
    }
    kets.push_back(at_place(fmt::format("{}[{}]", excerpt(effects.name), i),
                            [&] { return shape.kets ? effect : kets_of_effect(effect); }));
  }
  return kets;
}

}  // namespace

bool names_operators(std::string_view name) {
  return formats::is_any(plain_name(io::last_name(name)),
                         {"projectors", "povm", "effects", "operators", "kets"});
}

std::string names_of(const std::vector<const Variable*>& variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable* variable : variables) {
    names.push_back(
        fmt::format("'{}' ({})", excerpt(variable->name), formats::format_shape(variable->shape)));
  }
  return excerpt(fmt::format("{}", fmt::join(names, ", ")), 300);
}

Numbers numbers_of_variable(const Variable& variable) {
  return at_place(fmt::format("'{}'", excerpt(variable.name)),
                  [&] { return formats::row_major_values(*variable.load()); });
}

Operators operators_beside(const Variable& counts, const std::vector<const Variable*>& others) {
  const bool prefer_first = !counts.load()->column_major;
  const Shape whole = formats::without_unit_axes(counts.shape);
  const std::size_t axes = whole.size();
  using Range = std::pair<std::size_t, std::size_t>;
  // A stack has one more axis: the first from NumPy, and the last from MATLAB.
  const Range but_first{1, axes};
  const Range but_last{0, axes - 1};
  for (const auto& [first, end] :
       {Range{0, axes}, prefer_first ? but_first : but_last, prefer_first ? but_last : but_first}) {
    const Shape outer(whole.begin() + static_cast<Index>(first),
                      whole.begin() + static_cast<Index>(end));
    std::vector<const Variable*> found;
    for (const Variable* other : others) {
      if (!outer.empty() && effect_shape(other->shape, outer, prefer_first)) found.push_back(other);
    }
    const std::vector<const Variable*> all = found;
    const auto is_named = [](const Variable* variable) { return names_operators(variable->name); };
    if (all.size() > 1 || std::any_of(others.begin(), others.end(), is_named))
      std::erase_if(found, [&](const Variable* variable) { return !is_named(variable); });
    if (found.size() == 1) {
      const EffectShape shape =
          effect_shape(found[0]->shape, outer, prefer_first).value_or(EffectShape{});
      return {found[0], kets_in(*found[0], shape, formats::checked_size(outer)), first, end};
    }
    if (all.size() > 1) {
      throw InputError(
          fmt::format("each of {} may be the measurements; call one 'projectors'", names_of(all)));
    }
  }
  throw InputError(fmt::format(
      "no array beside {} has a label, a projector, a POVM element or a ket for each count; if "
      "another file has, give {}",
      names_of({&counts}), option_name("settings")));
}

}  // namespace qroof::count_formats
