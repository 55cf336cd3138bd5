// What the other variables of a file say about the state.
#pragma once

#include <string>
#include <vector>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/file_variables.hpp"
#include "engine/io/states/layouts.hpp"

namespace qroof::io {

/// Whether a variable of that name describes others, as "dims" and "shape" do.
bool is_annotation(std::string_view name);

/// Whether a variable of that name holds times. A capital T is rather a temperature.
bool names_times(std::string_view name);

/// From the variable "dims", or the like, whose name is nearest to `state`. Empty if there is none.
Dims dims_beside(const FileVariables& variables, const std::string& state);

/// From the list of `count` basis labels whose name is nearest to `state`. Empty if there is none.
Words labels_beside(const FileVariables& variables, const std::string& state, Index count);

/// From the variable "times", or the like, with `count` real numbers. Empty if there is none.
std::vector<double> times_beside(const FileVariables& variables, const std::string& state,
                                 Index count);

/// From the first column of the table in which `layout` was found, if that holds times.
std::vector<double> times_in_first_column(const Array& table, const Layout& layout);

}  // namespace qroof::io
