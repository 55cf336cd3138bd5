// Time and peak memory of reading a state, against the size of its file.
#include <fmt/format.h>
#include <fmt/os.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <random>
#include <vector>

#include "engine/io/states/state_file.hpp"

namespace {

using qroof::Complex;
using qroof::Index;

struct Form {
  const char* name;
  const char* open;
  const char* entry;  ///< takes the real and the imaginary part
  const char* between;
  const char* between_rows;
  const char* close;
};

constexpr std::array<Form, 4> forms{{
    {"CSV", "", "{:.15e}{:+.15e}i", ",", "\n", "\n"},
    {"one entry a line", "", "{:.15e} {:.15e}", "\n", "\n", "\n"},
    {"list on one line", "[[", "({:.15e}{:+.15e}j)", ", ", "], [", "]]"},
    {"JSON objects", "[[", R"({{"re": {:.15e}, "im": {:.15e}}})", ", ", "],\n[", "]]"},
}};

/// An even mixture of a random ket and white noise.
void write_state(const std::filesystem::path& file, const Form& form, Index d) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> phase(0, 6);
  std::vector<Complex> ket(d);
  for (Complex& z : ket) z = std::polar(1.0, phase(random));
  auto out = fmt::output_file(file.string());
  for (Index i = 0; i < d; ++i) {
    for (Index j = 0; j < d; ++j) {
      const Complex z =
          (ket[i] * std::conj(ket[j]) + (i == j ? 1.0 : 0.0)) / static_cast<double>(2 * d);
      out.print("{}", j > 0 ? form.between : i > 0 ? form.between_rows : form.open);
      out.print(fmt::runtime(form.entry), z.real(), z.imag());
    }
  }
  out.print("{}", form.close);
}

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

void measure(const std::filesystem::path& file, const Form& form, Index d) {
  const double before = peak_megabytes();
  const auto start = std::chrono::steady_clock::now();
  const qroof::StateFile read = qroof::read_states(file);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  const double memory = peak_megabytes() - before;
  const double size = static_cast<double>(std::filesystem::file_size(file)) / 1e6;
  if (read.states.at(0).cols() != d) _exit(1);
  fmt::print("| {} | {} | {:.1f} | {:.3f} | {:.0f} | {:.0f} | {:.1f} |\n", form.name, d, size,
             seconds.count(), size / seconds.count(), memory, memory / size);
}

}  // namespace

int main() try {
  const auto file = std::filesystem::temp_directory_path() / fmt::format("qroof-read-{}", getpid());
  fmt::print("| Form | Dimension | File (MB) | Time (s) | MB/s | Memory (MB) | Memory / file |\n");
  fmt::print("| --- | --- | --- | --- | --- | --- | --- |\n");
  int status = 0;
  for (const Form& form : forms) {
    for (Index d = 256; d <= 1024 && status == 0; d *= 2) {
      write_state(file, form, d);
      std::fflush(stdout);
      // A process for each, since peak memory never falls.
      if (fork() == 0) {
        measure(file, form, d);
        return 0;
      }
      wait(&status);
    }
  }
  std::filesystem::remove(file);
  return status == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
