#include "engine/core/base/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

#include "engine/core/base/fork_barrier.hpp"

namespace qroof {
namespace {

/// A file's first number. No limit is written as "max" or as −1, and gives infinity.
double limit_in(const std::filesystem::path& file) {
  double limit = 0;
  return std::ifstream(file) >> limit && limit > 0 ? limit : INFINITY;
}

void tighten(Quota& quota, const std::filesystem::path& group, const std::string& controllers) {
  double time = 0;
  double period = 0;
  if (controllers.empty()) {
    quota.bytes = std::min(quota.bytes, limit_in(group / "memory.max"));
    std::ifstream(group / "cpu.max") >> time >> period;
  } else if (controllers == "memory") {
    quota.bytes = std::min(quota.bytes, limit_in(group / "memory.limit_in_bytes"));
  } else if (("," + controllers + ",").find(",cpu,") != std::string::npos) {
    std::ifstream(group / "cpu.cfs_quota_us") >> time;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (time > 0 && period > 0) quota.cores = std::min(quota.cores, time / period);
}

const Quota& own_quota() {
  const ForkBarrier barrier;
  static const Quota quota = control_group_quota();
  return quota;
}

}  // namespace

Quota control_group_quota(const std::filesystem::path& root) {
  Quota quota;
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(lines, id, ':') &&
                                          std::getline(lines, controllers, ':') &&
                                          std::getline(lines, path);) {
    std::filesystem::path group = root / "sys/fs/cgroup" / controllers;
    tighten(quota, group, controllers);
    for (const auto& step : std::filesystem::path(path).relative_path()) {
      tighten(quota, group /= step, controllers);
    }
  }
  return quota;
}

double usable_memory() {
  double bytes =
      std::min(static_cast<double>(sysconf(_SC_PHYS_PAGES) * getpagesize()), own_quota().bytes);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return bytes;
}

long usable_cores() {
  cpu_set_t set;
  const double cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
  return std::lround(std::min(cores, std::ceil(own_quota().cores)));
}

}  // namespace qroof
