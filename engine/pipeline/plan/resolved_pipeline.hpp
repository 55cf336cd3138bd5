// A pipeline file with the command line's changes applied and its defaults written out.
#pragma once

#include <filesystem>
#include <vector>

#include "engine/pipeline/run.hpp"
#include "engine/states/described/node.hpp"

namespace qroof::pipeline {

using namespace described;

struct ResolvedPipeline {
  /// Runs the same from any folder. Each experiment has its name, seed and optimizer.
  Node tree;
  std::filesystem::path directory;  ///< where relative paths start
  std::vector<std::filesystem::path> plugins;
};

ResolvedPipeline resolve_pipeline(const std::filesystem::path& file, const RunOptions& options);

/// From the options `seed`, `threads` and `plugins`, as a front end gives them.
RunOptions run_options(const Node& options);

}  // namespace qroof::pipeline
