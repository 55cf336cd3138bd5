#include <matio.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <qroof/formats/isolation.hpp>
#include <string>
#include <vector>

#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

struct SplitParts {
  explicit SplitParts(const std::vector<Matrix>& stack) {
    for (const Matrix& matrix : stack) {
      for (Index n = 0; n < matrix.size(); ++n) {
        real.push_back(matrix(n).real());
        imag.push_back(matrix(n).imag());
      }
    }
    both = {real.data(), imag.data()};
  }
  std::vector<double> real;
  std::vector<double> imag;
  mat_complex_split_t both{};
};

matvar_t* mat_dense(const char* name, const std::vector<Matrix>& stack) {
  SplitParts parts(stack);
  std::array<std::size_t, 3> dims{static_cast<std::size_t>(stack[0].rows()),
                                  static_cast<std::size_t>(stack[0].cols()), stack.size()};
  return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, stack.size() > 1 ? 3 : 2, dims.data(),
                       &parts.both, MAT_F_COMPLEX);
}

matvar_t* mat_sparse(const char* name, const Matrix& matrix) {
  SplitParts parts({matrix});
  const auto d = static_cast<mat_uint32_t>(matrix.rows());
  std::vector<mat_uint32_t> rows;
  std::vector<mat_uint32_t> starts;
  for (mat_uint32_t n = 0; n < d * d; ++n) rows.push_back(n % d);
  for (mat_uint32_t n = 0; n <= d; ++n) starts.push_back(n * d);
  mat_sparse_t sparse{d * d, rows.data(), d * d, starts.data(), d + 1, d * d, &parts.both};
  std::array<std::size_t, 2> dims{d, d};
  return Mat_VarCreate(name, MAT_C_SPARSE, MAT_T_DOUBLE, 2, dims.data(), &sparse, MAT_F_COMPLEX);
}

matvar_t* mat_cell(const char* name, const std::vector<matvar_t*>& members) {
  std::array<std::size_t, 2> dims{1, members.size()};
  matvar_t* cell = Mat_VarCreate(name, MAT_C_CELL, MAT_T_CELL, 2, dims.data(), nullptr, 0);
  for (int n = 0; n < std::ssize(members); ++n) Mat_VarSetCell(cell, n, members[n]);
  return cell;
}

matvar_t* mat_struct(const char* name, const char* field, matvar_t* member) {
  std::array<std::size_t, 2> dims{1, 1};
  matvar_t* record = Mat_VarCreateStruct(name, 2, dims.data(), &field, 1);
  Mat_VarSetStructFieldByName(record, field, 0, member);
  return record;
}

enum class MatVersion { v6, v7, v73 };

/// The bytes of a file with these variables, which it frees.
std::string mat_file(MatVersion version, const std::vector<matvar_t*>& variables) {
  const Scratch scratch;
  const std::filesystem::path path = scratch.path() / "file.mat";
  mat_t* file = Mat_CreateVer(path.c_str(), "MATLAB MAT-file",
                              version == MatVersion::v73 ? MAT_FT_MAT73 : MAT_FT_MAT5);
  REQUIRE(file != nullptr);
  for (matvar_t* variable : variables) {
    const auto packing = version == MatVersion::v6 ? MAT_COMPRESSION_NONE : MAT_COMPRESSION_ZLIB;
    CHECK(Mat_VarWrite(file, variable, packing) == 0);
    Mat_VarFree(variable);
  }
  Mat_Close(file);
  return read_file(path);
}

}  // namespace

TEST_CASE("MAT files of every version give dense, sparse and nested states") {
  std::mt19937 random(7);
  for (const MatVersion version : {MatVersion::v6, MatVersion::v7, MatVersion::v73}) {
    INFO("version " << static_cast<int>(version));
    const Matrix a = some_density_matrix(4, random);
    const Matrix b = some_density_matrix(4, random);
    const Matrix counts = ket_of({10, 20, 30});
    check_state(read_content(mat_file(version, {mat_dense("n", {counts}), mat_dense("r", {a})})),
                a);
    check_state(read_content(mat_file(version, {mat_sparse("r", a)})), a);
    matvar_t* inner = mat_cell(nullptr, {mat_dense(nullptr, {counts}), mat_sparse(nullptr, a)});
    const std::string nested =
        mat_file(version, {mat_struct("fit", "out", inner), mat_dense("b", {b})});
    CHECK_THAT(refusal_of(nested), Catch::Contains("'fit.out{2}'") && Catch::Contains("'b'"));
    check_state(read_content(nested, {.variable = "fit.out{2}"}), a);

    const std::string cells =
        mat_file(version, {mat_cell("c", {mat_dense(nullptr, {a}), mat_dense(nullptr, {b})})});
    check_state(read_content(cells, {.variable = "c{2}"}), b);
    for (const std::string& stack : {cells, mat_file(version, {mat_dense("s", {a, b})})}) {
      const StateFile file = read_content(stack);
      REQUIRE(file.states.size() == 2);
      check_close(file.states[0], a);
      check_close(file.states[1], b);
    }
  }
}

TEST_CASE("A damaged MAT file is refused") {
  std::mt19937 random(8);
  const Matrix rho = some_density_matrix(4, random);
  for (const MatVersion version : {MatVersion::v6, MatVersion::v7, MatVersion::v73}) {
    const std::string whole = mat_file(version, {mat_dense("rho", {rho})});
    for (std::size_t size = 100; size < whole.size(); size += whole.size() / 10) {
      INFO("version " << static_cast<int>(version) << " cut to " << size);
      CHECK(refusal_of(whole.substr(0, size)) != "accepted");
    }
  }
  std::string packed = mat_file(MatVersion::v7, {mat_dense("rho", {rho})});
  packed[packed.size() - 20] ^= 1;
  CHECK_THAT(refusal_of(packed), Catch::Contains("damaged"));

  constexpr std::size_t rows_at = 160;
  std::string huge = mat_file(MatVersion::v6, {mat_dense("rho", {rho})});
  huge[rows_at + 1] = huge[rows_at + 5] = 0x10;
  CHECK_THAT(refusal_of(huge), Catch::Contains("claims more entries"));
  huge[rows_at + 2] = 0x10;
  CHECK_THAT(refusal_of(huge), Catch::Contains("too large"));
}

TEST_CASE("An isolated process ends with its parent") {
  std::array<int, 2> ends{};  // stays open for as long as either process lives
  REQUIRE(pipe(ends.data()) == 0);
  const pid_t parent = fork();
  if (parent == 0) {
    const auto linger = [](std::FILE* out) {
      std::fputc('a', out);
      std::fflush(out);
      sleep(60);
    };
    formats::IsolatedWriter child(linger, 1 << 26, 5);
    char byte = 0;
    _exit(child.read(&byte, 1) ? 0 : 1);
  }
  close(ends[1]);
  int status = 1;
  waitpid(parent, &status, 0);
  CHECK(status == 0);
  pollfd hangup{ends[0], POLLIN, 0};
  CHECK(poll(&hangup, 1, 30'000) == 1);
  close(ends[0]);
}

TEST_CASE("The end of an isolated process is only a failed read") {
  formats::IsolatedWriter child(
      [](std::FILE* out) {
        std::fputc('a', out);
        std::fflush(out);
        std::raise(SIGKILL);
      },
      1 << 26, 5);
  char byte = 0;
  CHECK(child.read(&byte, 1));
  CHECK(byte == 'a');
  CHECK_FALSE(child.read(&byte, 1));
}

}  // namespace qroof::test
