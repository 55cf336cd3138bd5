// A `state` that is given by its kets: a file or an array with `ensemble`, or `kets` and `weights`.
#pragma once

#include "engine/states/described/recipe.hpp"

namespace qroof::request {

/// The rows under `key`, times the roots of the `weights` of `state` if it has any.
described::StoredMatrix written_ensemble(const described::Value& state, const std::string& key,
                                         const Dims& dims);

/// Gives `recipe` the rows of `stored` as its kets. With `reversed`, their subsystems have those
/// dims and are put in the opposite order.
void hold_ensemble(described::Recipe& recipe, const described::StoredMatrix& stored,
                   const Dims& reversed);

/// A list of numbers, a row or a column, as a column.
Matrix written_column(const described::Value& written, const std::string& complaint);

}  // namespace qroof::request
