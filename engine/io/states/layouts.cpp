#include "engine/io/states/layouts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/listed_entries.hpp"

namespace qroof::io {
namespace {

/// A layout whose axes have not yet been given their roles.
struct View {
  Layout base;
  Axes axes;

  [[nodiscard]] View noting(const char* arrangement) const {
    View view = *this;
    if (!view.base.arrangement.empty()) view.base.arrangement += ", ";
    view.base.arrangement += arrangement;
    return view;
  }
  [[nodiscard]] View unusual() const {
    View view = *this;
    view.base.needs_proof = true;
    return view;
  }
  [[nodiscard]] View conventional() const {
    View view = *this;
    view.base.needs_notice = true;
    return view;
  }
  void drop_unit_axes() {
    std::erase_if(axes, [](Axis axis) { return axis.extent == 1; });
  }
};

Index exact_root(Index square) {
  const auto root = static_cast<Index>(std::lround(std::sqrt(square)));
  return root * root == square ? root : 0;
}

Layout kets(const View& view, const Axes& stack, const Axes& entries) {
  Layout layout = view.base;
  layout.stack = stack;
  layout.rows = entries;
  layout.count = extent_of(stack);
  layout.dimension = extent_of(entries);
  return layout;
}

Layout matrices(const View& view, const Axes& stack, const Axes& rows, const Axes& columns) {
  Layout layout = kets(view, stack, rows);
  layout.columns = columns;
  return layout;
}

void add_flattened(const View& view, const Axes& stack, Axis entries,
                   std::vector<Layout>& layouts) {
  const Index d = exact_root(entries.extent);
  if (d == 0) return;
  const View flat = view.unusual().conventional();
  const Axes fast{{d, entries.stride}};
  const Axes slow{{d, d * entries.stride}};
  layouts.push_back(view.base.array->column_major
                        ? matrices(flat.noting("listed column by column"), stack, fast, slow)
                        : matrices(flat.noting("listed row by row"), stack, slow, fast));
}

void add_table_layouts(const View& view, std::vector<Layout>& layouts) {
  const Axis rows = view.axes[0];
  const Axis columns = view.axes[1];
  if (rows.extent == columns.extent) {
    layouts.push_back(matrices(view, {}, {rows}, {columns}));
    return;
  }
  if (const Index d = columns.extent; rows.extent % d == 0) {
    layouts.push_back(matrices(view.noting("one below another"),
                               {{rows.extent / d, d * rows.stride}}, {{d, rows.stride}},
                               {columns}));
  }
  add_flattened(view.noting("one in each row"), {rows}, columns, layouts);
  layouts.push_back(
      kets(view.unusual().conventional().noting("one in each row"), {rows}, {columns}));
  if (rows.extent > columns.extent && rows.stride == columns.extent * columns.stride) {
    add_flattened(view.noting("in wrapped lines"), {},
                  {rows.extent * columns.extent, columns.stride}, layouts);
  }
}

void add_stack_layouts(const View& view, std::vector<Layout>& layouts) {
  const Axes& axes = view.axes;
  const auto end = axes.end();
  const bool leading = end[-2].extent == end[-1].extent;
  const bool trailing = axes[0].extent == axes[1].extent;
  if (leading) {
    layouts.push_back(matrices(trailing ? view.noting("along the first axis") : view,
                               {axes.begin(), end - 2}, {end[-2]}, {end[-1]}));
  }
  if (trailing) {
    layouts.push_back(matrices(leading ? view.noting("along the last axis") : view,
                               {axes.begin() + 2, end}, {axes[0]}, {axes[1]}));
  }
  if (leading && trailing && view.base.array->column_major) {
    std::swap(layouts.back(), layouts[layouts.size() - 2]);
  }
  if (!leading && !trailing) {
    layouts.push_back(kets(view.unusual().conventional(), {axes.begin(), end - 1}, {end[-1]}));
  }
}

/// ρ[i, j, k, l] = ⟨ij|ρ|kl⟩ or, as tensor networks have it, ⟨ik|ρ|jl⟩; after any axes of a stack.
void add_tensor_layouts(const View& view, std::vector<Layout>& layouts) {
  const Index rank = std::ssize(view.axes);
  for (Index parties = rank / 2; parties >= 2; --parties) {
    const auto first = view.axes.end() - 2 * parties;
    for (const bool paired : {false, true}) {
      Axes rows;
      Axes columns;
      for (Index n = 0; n < parties; ++n) {
        rows.push_back(first[paired ? 2 * n : n]);
        columns.push_back(first[paired ? 2 * n + 1 : parties + n]);
      }
      const auto alike = [](Axis a, Axis b) { return a.extent == b.extent; };
      if (!std::equal(rows.begin(), rows.end(), columns.begin(), alike)) continue;
      const View tensor = view.noting(paired ? "two indices for each subsystem in turn"
                                             : "an index for each subsystem");
      layouts.push_back(matrices(paired || rank > 2 * parties ? tensor.unusual() : tensor,
                                 {view.axes.begin(), first}, rows, columns));
    }
  }
}

void add_layouts(View view, std::vector<Layout>& layouts) {
  view.drop_unit_axes();
  const Axes& axes = view.axes;
  if (axes.size() == 1) {
    layouts.push_back(kets(view, {}, axes));
    add_flattened(view, {}, axes[0], layouts);
  } else if (axes.size() == 2) {
    add_table_layouts(view, layouts);
  } else if (axes.size() > 2) {
    add_stack_layouts(view, layouts);
    add_tensor_layouts(view, layouts);
  }
}

/// Real numbers can be the two parts of complex ones.
void add_paired_layouts(View view, std::vector<Layout>& layouts) {
  view.drop_unit_axes();
  if (view.axes.empty()) return;
  const auto split = [&](const View& from, std::size_t index, bool interleaved) {
    View paired = from;
    Axis& axis = paired.axes[index];
    if (axis.extent % 2 != 0) return;
    axis.extent /= 2;
    paired.base.imag_offset = interleaved ? axis.stride : axis.extent * axis.stride;
    if (interleaved) axis.stride *= 2;
    add_layouts(std::move(paired), layouts);
  };
  const std::size_t last = view.axes.size() - 1;
  const View interleaved = view.noting("real and imaginary parts interleaved");
  if (last == 0) {
    split(interleaved.unusual().conventional(), last, true);
    return;
  }
  split(interleaved, last, true);
  if (view.axes[last].extent > 2) {
    split(view.unusual().noting("imaginary parts to the right of the real parts"), last, false);
  }
  if (last == 1 || view.axes[0].extent == 2) {
    View halves = view.unusual().noting("imaginary parts after the real parts");
    halves.base.needs_notice = last == 1 && view.axes[0].extent == 2;
    const std::size_t earlier = layouts.size();
    split(halves, 0, false);
    // Only in a matrix does it show which part is which.
    for (std::size_t n = earlier, end = layouts.size(); n < end; ++n) {
      if (layouts[n].is_ket()) continue;
      Layout swapped = layouts[n];
      swapped.offset += std::exchange(swapped.imag_offset, -swapped.imag_offset);
      swapped.arrangement.replace(swapped.arrangement.find("after the real"), 5, "before");
      layouts.push_back(std::move(swapped));
    }
  }
  if (last >= 2 && (last > 2 || view.axes[0].extent > 2)) {
    split(view.unusual().noting("real and imaginary parts in turn"), last - 2, true);
  }
}

/// The table without a first row or column that only numbers the others.
std::vector<View> without_indices(const View& view) {
  if (view.axes.size() != 2) return {};
  const Complex* corner = view.base.array->values.data();
  const auto numbers_along = [&](std::size_t index, Index skipped) {
    const Axis axis = view.axes[index];
    // Two numbers are too easily 0 and 1 by chance.
    return axis.extent > 2 &&
           is_index_sequence(corner + skipped * axis.stride, axis.extent - skipped, axis.stride);
  };
  const auto drop_first = [](View from, std::size_t index) {
    from.base.offset += from.axes[index].stride;
    --from.axes[index].extent;
    return from;
  };
  std::vector<View> views;
  if (numbers_along(0, 1) && numbers_along(1, 1)) {
    views.push_back(drop_first(drop_first(view.noting("after an index row and column"), 0), 1));
  }
  if (numbers_along(0, 0)) views.push_back(drop_first(view.noting("after an index column"), 1));
  if (numbers_along(1, 0)) views.push_back(drop_first(view.noting("after an index row"), 0));
  return views;
}

/// The table without a first column that rises, as times or the values of a parameter do.
void add_timed_layouts(View view, bool real, std::vector<Layout>& layouts) {
  constexpr Index fewest_entries = 4;
  if (view.axes.size() == 1) view.axes.insert(view.axes.begin(), {1, 0});
  if (view.axes.size() != 2 || view.axes[1].extent <= fewest_entries) return;
  const auto time = [&](Index row) { return view.base.array->values[row * view.axes[0].stride]; };
  for (Index row = 0; row < view.axes[0].extent; ++row) {
    if (time(row).imag() != 0 || (row > 0 && time(row).real() < time(row - 1).real())) return;
  }
  View rest = view.unusual().conventional().noting("after a column of times");
  rest.base.offset += rest.axes[1].stride;
  --rest.axes[1].extent;
  std::vector<Layout> found;
  add_layouts(rest, found);
  if (real) add_paired_layouts(rest, found);
  for (Layout& layout : found) {
    layout.drops_times = true;
    const bool is_doubtful =
        layout.dimension < fewest_entries || (layout.is_ket() && layout.count == 1);
    if (!is_doubtful) layouts.push_back(std::move(layout));
  }
}

}  // namespace

Index extent_of(const Axes& axes) {
  Index extent = 1;
  for (const Axis& axis : axes) extent *= axis.extent;
  return extent;
}

std::string Layout::label(Index state) const {
  Shape indices(stack.size());
  for (std::size_t n = stack.size(); n-- > 0; state /= stack[n].extent) {
    indices[n] = state % stack[n].extent;
  }
  return fmt::format("{}", fmt::join(indices, ","));
}

std::string Layout::describe() const {
  std::string text;
  if (count == 1) {
    text = is_ket() ? fmt::format("a ket of dimension {}", dimension)
                    : fmt::format("a {0}×{0} matrix", dimension);
  } else {
    text = fmt::format("{} {} of dimension {}", count, is_ket() ? "kets" : "matrices", dimension);
  }
  return arrangement.empty() ? text : fmt::format("{} ({})", text, arrangement);
}

std::vector<Layout> possible_layouts(const SharedArray& array, Index dimension) {
  std::vector<Layout> layouts;
  if (array->values.empty()) return layouts;
  if (has_pauli_labels(*array)) {
    if (std::optional<Layout> layout = pauli_layout(*array)) layouts.push_back(std::move(*layout));
    return layouts;
  }
  View whole{{.array = array}, {}};
  const Shape strides = strides_of(*array);
  for (std::size_t n = 0; n < strides.size(); ++n) {
    whole.axes.push_back({array->shape[n], strides[n]});
  }
  whole.drop_unit_axes();

  std::vector<View> views = without_indices(whole);
  views.insert(views.begin(), whole);
  const bool real = is_real(*array);
  for (const View& view : views) {
    add_layouts(view, layouts);
    if (real) add_paired_layouts(view, layouts);
  }
  if (views.size() == 1) add_timed_layouts(whole, real, layouts);
  if (auto listed = coordinate_layout(*array, dimension)) layouts.push_back(std::move(*listed));
  return layouts;
}

Layout derived_layout(Array array, std::string arrangement) {
  const Index d = array.shape.back();
  const Axes stack = array.shape.size() == 3 ? Axes{{array.shape[0], d * d}} : Axes{};
  const View view{{.array = std::make_shared<const Array>(std::move(array)),
                   .arrangement = std::move(arrangement)},
                  {}};
  return matrices(view, stack, {{d, d}}, {{d, 1}});
}

Layout operator_layout(const SharedArray& array) {
  require_finite(*array);
  for (const Layout& layout : possible_layouts(array, 0)) {
    const bool as_it_stands = layout.array == array && layout.offset == 0 &&
                              layout.imag_offset == 0 && !layout.needs_proof;
    if (as_it_stands && !layout.is_ket()) return layout;
  }
  throw InputError("a " + format_shape(array->shape) +
                   " array is neither a square matrix nor a stack of them");
}

}  // namespace qroof::io
