#include "engine/io/states/state_order.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/labels.hpp"

namespace qroof::io {
namespace {

/// The labels that a state's rows or columns pass, if those run along a labelled axis.
Words labels_along(const Layout& layout, Index state, const Axes& axes) {
  const Array& array = *layout.array;
  if (axes.size() != 1 || (array.row_labels.empty() && array.column_labels.empty())) return {};
  const Shape strides = strides_of(array);
  const Index start = layout.offset + offset_along(layout.stack, state);
  for (const std::size_t from_end : {2, 1}) {
    const Words& labels = from_end == 2 ? array.row_labels : array.column_labels;
    if (std::ssize(labels) < axes[0].extent) continue;
    const Index stride = strides[strides.size() - from_end];
    const Index first = start / stride % std::ssize(labels);
    if (stride == axes[0].stride && first + axes[0].extent <= std::ssize(labels)) {
      return {labels.begin() + first, labels.begin() + first + axes[0].extent};
    }
  }
  return {};
}

/// MATLAB's reshape puts the least significant subsystem first, which dims in that order betray.
StateOrder tensor_order(const Layout& layout, const Dims& given) {
  StateOrder order;
  for (const Axis& axis : layout.rows) order.dims.push_back(axis.extent);
  if (given == order.dims || given != Dims(order.dims.rbegin(), order.dims.rend())) return order;
  Axes reversed = layout.rows;
  Index stride = 1;
  for (Axis& axis : reversed) axis.stride = std::exchange(stride, stride * axis.extent);
  for (Index n = 0; n < layout.dimension; ++n) order.rows.push_back(offset_along(reversed, n));
  order.columns = order.rows;
  return order;
}

}  // namespace

StateOrder state_order(const Layout& layout, Index state, const Words& labels, const Dims& given) {
  if (layout.rows.size() > 1) return tensor_order(layout, given);
  const Words row_labels = labels_along(layout, state, layout.rows);
  // The header of a matrix that is listed in one row names entries, and no basis.
  const bool is_flat = !layout.is_ket() && layout.needs_notice;
  const Words column_labels = is_flat ? Words{} : labels_along(layout, state, layout.columns);
  std::optional<BasisOrder> rows = is_flat ? std::nullopt : basis_order(row_labels);
  if (!rows) rows = basis_order(column_labels);
  if (!rows) rows = basis_order(labels);
  if (!rows) return {};

  StateOrder order{rows->places, rows->places, rows->dims};
  const std::optional<BasisOrder> columns = basis_order(column_labels, row_labels);
  if (columns) order.columns = columns->places;
  if (columns && !columns->dims.empty() && !order.dims.empty() && columns->dims != order.dims) {
    throw InputError("the labels of the rows and of the columns name different bases");
  }
  return order;
}

}  // namespace qroof::io
