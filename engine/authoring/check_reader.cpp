#include "engine/authoring/check_reader.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <functional>
#include <memory>
#include <random>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/files.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/files/npy.hpp"
#include "engine/io/files/zip.hpp"
#include "engine/io/readers/reader_search.hpp"
#include "engine/io/states/state_file.hpp"

namespace qroof {
namespace {

/// Where a child process leaves word of what it is doing, which outlasts a crash.
struct ReaderNote {
  std::array<char, 1024> text;

  void set(const std::string& words) {
    std::snprintf(text.data(), text.size(), "%s", words.c_str());
  }
};

/// Runs `test` in a child, since a parser's usual faults are crashes and endless loops. It passes
/// by returning, with its detail in the note, and fails by throwing.
Verdict reader_verdict(const std::string& subject, const std::string& check,
                       const std::function<void(ReaderNote&)>& test) {
  constexpr unsigned most_seconds = 20;
  void* shared =
      mmap(nullptr, sizeof(ReaderNote), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  const std::shared_ptr<ReaderNote> note(
      static_cast<ReaderNote*>(shared), [](ReaderNote* mapped) { munmap(mapped, sizeof *mapped); });
  const pid_t child = fork();
  if (child < 0) throw ComputeError("cannot start a process for the check");
  if (child == 0) {
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    alarm(most_seconds);
    try {
      test(*note);
      _exit(0);
    } catch (const std::exception& fault) {
      note->set(fault.what());
      _exit(1);
    }
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  std::string detail = note->text.data();
  if (WIFSIGNALED(status)) {
    detail = WTERMSIG(status) == SIGALRM
                 ? fmt::format("it did not end within {} s, at {}", most_seconds, detail)
                 : fmt::format("it crashed ({}) on {}", strsignal(WTERMSIG(status)), detail);
  }
  return {subject, check, status == 0, detail};
}

/// Every array in the file, one after another.
std::vector<Complex> all_numbers(const io::ReaderProxy& reader, const std::string& bytes,
                                 const std::string& name) {
  const auto source = io::Source::of(bytes, {.name = name});
  std::vector<Complex> numbers;
  if (!reader.recognises(*source)) return numbers;
  for (const Variable& variable : reader.read(source).variables) {
    try {
      const SharedArray array = variable.load();
      numbers.insert(numbers.end(), array->values.begin(), array->values.end());
    } catch (const InputError& error) {
      if (std::strstr(error.what(), "its reader is at fault") != nullptr)
        throw ComputeError(error.what());
    }
  }
  return numbers;
}

void leaves_others_alone(const io::ReaderProxy& reader, ReaderNote& note) {
  const std::string npy = io::write_npy("f8", {2}, std::string(2 * sizeof(double), '\0'));
  const std::vector<std::array<std::string, 3>> others{
      {"numpy", "a.npy", npy},
      {"numpy archive", "a.npz", io::write_zip({{"rho.npy", npy}})},
      {"text", "a.csv", "0.5,0\n0,0.5\n"},
      {"text json", "a.json", R"({"rho": [[1, 0], [0, 0]]})"},
      {"text", "one-byte", "1"},
      {"text", "noise", std::string("\xF3\0\x07\xFF\x10\0\0\x9C\x01", 9)}};
  for (const auto& [owners, name, bytes] : others) {
    note.set(name);
    const bool is_own = (" " + owners + " ").find(" " + reader.name() + " ") != std::string::npos;
    if (reader.recognises(*io::Source::of(bytes, {.name = name})) && !is_own) {
      throw ComputeError(fmt::format("it claims {}, and would keep its own reader from it", name));
    }
  }
  note.set(fmt::format("{} files of other formats", others.size()));
}

void survives_damage(const io::ReaderProxy& reader, const std::string& bytes,
                     const std::string& name, ReaderNote& note) {
  // Fewer for a large sample, so that the time limit is no matter of its size.
  const std::size_t copies = std::clamp<std::size_t>((1 << 22) / bytes.size(), 4, 200);
  std::mt19937 random(1);
  for (std::size_t n = 0; n < copies; ++n) {
    std::string copy = bytes;
    const std::size_t at = random() % bytes.size();
    if (n % 2 == 0) {
      copy.resize(at + 1);
      note.set(fmt::format("a copy cut to {} bytes", copy.size()));
    } else {
      constexpr std::string_view telling = "9-\xFF\x7F\n";
      copy[at] = telling[random() % telling.size()];
      note.set(fmt::format("a copy with byte {} set to {:#04x}", at, copy[at] & 0xFF));
    }
    try {
      all_numbers(reader, copy, name);
    } catch (const InputError&) {
      // a refusal is a sound outcome
    }
  }
  note.set(fmt::format("{} copies, cut short or changed", copies));
}

}  // namespace

std::vector<Verdict> check_reader(const Plugin& plugin,
                                  const std::vector<std::filesystem::path>& samples) {
  const io::ReaderProxy reader = io::proxy_of(plugin);
  const Registry registry({plugin.info().file});
  std::vector<Verdict> verdicts{reader_verdict(
      "other files", "left alone", [&](ReaderNote& note) { leaves_others_alone(reader, note); })};
  for (const std::filesystem::path& sample : samples) {
    const std::string bytes = read_whole_file(sample, io::max_file_bytes);
    const std::string name = sample.filename().string();
    if (bytes.empty()) throw InputError(fmt::format("{}: the sample is empty", sample.string()));
    const auto add = [&](const char* check, const std::function<void(ReaderNote&)>& test) {
      verdicts.push_back(reader_verdict(name, check, test));
      return verdicts.back().passed;
    };
    const bool is_read = add("gives a state", [&](ReaderNote& note) {
      note.set("the sample");
      if (!reader.recognises(*io::Source::of(bytes, {.name = name}))) {
        throw ComputeError("it does not recognise the file");
      }
      const StateFile file = read_states(sample, {.registry = &registry});
      note.set(fmt::format("{} of dimension {}", file.states.size(), file.states[0].rows()));
    });
    if (!is_read) continue;
    add("repeatable", [&](ReaderNote& note) {
      note.set("a second reading");
      const std::vector<Complex> first = all_numbers(reader, bytes, name);
      const std::vector<Complex> second = all_numbers(reader, bytes, name);
      // By bytes, so that a NaN equals itself.
      const auto raw = [](const std::vector<Complex>& numbers) {
        return std::string_view(reinterpret_cast<const char*>(numbers.data()),
                                numbers.size() * sizeof(Complex));
      };
      if (raw(first) != raw(second)) throw ComputeError("two readings gave different numbers");
      note.set(fmt::format("{} numbers", first.size()));
    });
    add("survives damage", [&](ReaderNote& note) { survives_damage(reader, bytes, name, note); });
  }
  return verdicts;
}

}  // namespace qroof
