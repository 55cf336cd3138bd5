// Debian compiles its static archives for programs, so they reach `stdout` and `stderr` by an
// offset that a shared object can only have to its own data. `--wrap` points them at these copies.
#include <cstdio>

extern "C" {
extern std::FILE* __real_stdout;
extern std::FILE* __real_stderr;
std::FILE* __wrap_stdout = __real_stdout;
std::FILE* __wrap_stderr = __real_stderr;
}
