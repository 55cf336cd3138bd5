#include "engine/request/ensemble_source.hpp"

#include <fmt/core.h>

#include <cmath>
#include <memory>
#include <numeric>

#include "engine/io/states/ensemble_layout.hpp"
#include "engine/states/ensemble.hpp"

namespace qroof::request {

using described::Node;

Matrix written_column(const described::Value& written, const std::string& complaint) {
  const std::vector<Node>& items = written.node().items;
  const bool flat =
      written.is(Node::Kind::list) && !items.empty() && items[0].kind == Node::Kind::scalar;
  Matrix numbers = flat ? Matrix(items.size(), 1) : written.matrix();
  if (flat) {
    for (Index i = 0; const described::Value& item : written.list()) numbers(i++) = item.complex();
  }
  if (numbers.rows() != 1 && numbers.cols() != 1) written.fail(complaint);
  numbers.resize(numbers.size(), 1);
  return numbers;
}

described::StoredMatrix written_ensemble(const described::Value& state, const std::string& key,
                                         const Dims& dims) {
  std::vector<Complex> weights;
  if (const auto listed = state.find("weights")) {
    const Matrix column = written_column(*listed, "the weights are one list of numbers");
    weights.assign(column.data(), column.data() + column.size());
  }
  described::StoredMatrix stored{.dims = dims};
  stored.matrix = std::make_shared<const Matrix>(state.blame(
      [&] { return io::ensemble_rows(state.at(key).matrix(), weights, dims, stored.warnings); }));
  return stored;
}

void hold_ensemble(described::Recipe& recipe, const described::StoredMatrix& stored,
                   const Dims& reversed) {
  // What single precision or a print with seven digits does to it.
  constexpr double quiet_trace_defect = 1e-6;
  recipe.measured = recipe.repair = false;
  recipe.as_given = nullptr;
  recipe.hold_by_kets([rows = stored.matrix, reversed](described::Warnings& warnings) {
    const double trace = rows->squaredNorm();
    if (!std::isnormal(trace)) throw InputError("the kets are all zero, or too small or large");
    if (std::abs(trace - 1) > quiet_trace_defect) {
      warnings.push_back(
          fmt::format("the kets add up to a trace of {:.8g}, and were scaled alike", trace));
    }
    Matrix kets = rows->transpose() / std::sqrt(trace);
    if (reversed.empty()) return kets;
    std::vector<Index> order(reversed.size());
    std::iota(order.rbegin(), order.rend(), 0);
    return states::kets_of_subsystems(kets, reversed, order);
  });
  recipe.kets_as_given = stored.matrix;
}

}  // namespace qroof::request
