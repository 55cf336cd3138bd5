#pragma once

#include <string>
#include <vector>

namespace qroof::pipeline {

/// Runs a program from the PATH, without a shell, and returns what it makes of `input`. Throws a
/// ComputeError if it cannot be started or fails.
std::string run_filter(std::vector<std::string> command, const std::string& input);

}  // namespace qroof::pipeline
