#include "engine/pipeline/cluster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/dll/shared_library.hpp>
#include <chrono>
#include <mutex>
#include <thread>

#include "engine/core/host/registry.hpp"
#include "engine/pipeline/launcher.hpp"

namespace qroof::pipeline {
namespace {

// The first letter of a request to the first rank. It answers all but the last with a number, or
// with nothing, which means stop.
constexpr char request_hello = 'H';   // + the plan's fingerprint; gets the count of points to solve
constexpr char request_point = 'P';   // gets a point
constexpr char request_solved = 'S';  // + point + records; gets the next point
constexpr char request_failed = 'F';  // likewise
constexpr char request_going_on = '?';
constexpr char request_goodbye = 'G';  // + an error, if there was one

std::optional<Finished> finished_in(const std::string& request) {
  if (request[0] == request_point) return std::nullopt;
  return Finished{std::stoul(request.substr(1, 20)), request[0] == request_failed,
                  request.substr(request.find('{'))};
}

}  // namespace

std::unique_ptr<Cluster> Cluster::join() {
  const long ranks = launched_ranks();
  if (ranks <= 1) return nullptr;
  const std::filesystem::path file = library_directory() / "qroof" / "modules" / "mpi.so";
  std::unique_ptr<Channel> channel;
  try {
    const boost::dll::shared_library module(file, boost::dll::load_mode::rtld_global);
    channel.reset(module.get<OpenChannel>("qroof_open_channel")());
  } catch (const std::exception& error) {
    throw InputError(fmt::format(
        "started as {} ranks, but {}; install Open MPI and build qroof again, or run it alone ({})",
        ranks, exists(file) ? error.what() : "this qroof was built without MPI",
        option_name("no_mpi", true)));
  }
  if (!channel) throw InputError("this MPI library does not support threads");
  if (channel->size() != ranks) {
    throw InputError(
        fmt::format("started as {} ranks, but MPI sees {}; use the mpirun of the MPI "
                    "that qroof was built with, or run it alone ({})",
                    ranks, channel->size(), option_name("no_mpi", true)));
  }
  return std::make_unique<Cluster>(std::move(channel));
}

Cluster::Cluster(std::unique_ptr<Channel> channel)
    : channel_(std::move(channel)), assistants_(leads() ? channel_->size() - 1 : 0) {}

Cluster::~Cluster() {
  while (assistants_ > 0) {
    const Channel::Message request = receive();
    if (request.text[0] == request_goodbye) {
      --assistants_;
    } else {
      channel_->send(request.sender, "");
    }
  }
}

Channel::Message Cluster::receive() {
  using std::chrono::microseconds;
  // The pause grows with the wait, so that it is short beside the time that a point takes.
  for (microseconds pause(10);; pause = std::min(pause + pause / 4, microseconds(2000))) {
    if (std::optional<Channel::Message> message = channel_->poll()) return *std::move(message);
    std::this_thread::sleep_for(pause);
  }
}

void Cluster::serve(const Plan& plan, std::size_t points, const Exchange& exchange,
                    const Workers& workers) {
  while (assistants_ > 0) {
    const auto [sender, request] = receive();
    if (request[0] == request_goodbye) {
      --assistants_;
      if (request.size() == 1) continue;
      throw ComputeError(fmt::format("rank {}: {}", sender, request.substr(1)));
    }
    std::optional<std::size_t> answer;
    try {
      if (request[0] == request_hello && request.substr(1) != plan.fingerprint()) {
        throw ComputeError(fmt::format(
            "rank {} sees another pipeline, state file, plugin or qroof than rank 0", sender));
      }
      if (request[0] != request_hello && request[0] != request_going_on) {
        answer = exchange(finished_in(request));
      } else if (!workers.stopped()) {
        answer = points;
      }
    } catch (...) {
      channel_->send(sender, "");
      throw;
    }
    channel_->send(sender, answer ? std::to_string(*answer) : "");
  }
}

void Cluster::solve_for_leader(const std::filesystem::path& file, const RunOptions& options) {
  std::mutex mutex;
  const auto ask = [&](const std::string& request) -> std::optional<std::size_t> {
    const std::lock_guard lock(mutex);
    channel_->send(0, request);
    const std::string answer = receive().text;
    return answer.empty() ? std::nullopt : std::optional(std::stoul(answer));
  };
  RunOptions quiet = options;
  quiet.on_progress = {};
  quiet.on_warning = [](const std::string&) {};
  const Plan plan(file, quiet);
  const std::optional<std::size_t> points = ask(request_hello + plan.fingerprint());
  if (!points) return;

  Workers workers(plan, options.output);
  const auto threads = static_cast<std::size_t>(std::max<std::int64_t>(options.threads, 1));
  workers.add_solvers(threads, size(), *points, [&](const std::optional<Finished>& finished) {
    if (!finished) return ask({request_point});
    return ask(fmt::format("{}{}{}", finished->failed ? request_failed : request_solved,
                           finished->point, finished->records));
  });
  workers.run([&] {
    if (!ask({request_going_on})) workers.stop();
  });
}

void Cluster::assist(const std::filesystem::path& file, const RunOptions& options) {
  std::string goodbye{request_goodbye};
  try {
    if (!options.dry_run) solve_for_leader(file, options);
  } catch (const std::exception& error) {
    goodbye += error.what();
  }
  channel_->send(0, goodbye);
}

}  // namespace qroof::pipeline
