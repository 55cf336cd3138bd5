// A run on several MPI ranks. The first owns the output and hands out points; all of them solve.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "engine/pipeline/mpi/channel.hpp"
#include "engine/pipeline/run.hpp"
#include "engine/pipeline/workers.hpp"

namespace qroof::pipeline {

class Cluster {
 public:
  /// Null, without touching MPI, unless a launcher has started several ranks.
  static std::unique_ptr<Cluster> join();

  explicit Cluster(std::unique_ptr<Channel> channel);
  /// On the first rank, sends home the ranks that are still waiting for work.
  ~Cluster();

  [[nodiscard]] bool leads() const { return channel_->rank() == 0; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(channel_->size()); }

  /// On the first rank: answers the others until they have all left. Throws if one of them failed.
  void serve(const Plan& plan, std::size_t points, const Exchange& exchange,
             const Workers& workers);

  /// On the other ranks: solves what the first hands out, and reports any error to it.
  void assist(const std::filesystem::path& file, const RunOptions& options);

 private:
  Channel::Message receive();
  void solve_for_leader(const std::filesystem::path& file, const RunOptions& options);

  std::unique_ptr<Channel> channel_;
  int assistants_ = 0;
};

}  // namespace qroof::pipeline
