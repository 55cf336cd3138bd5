#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "engine/io/files/files.hpp"
#include "engine/io/files/npy.hpp"
#include "engine/io/files/npz.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

template <typename Stored>
std::string npy_of(const char* type, const std::vector<Stored>& numbers) {
  return io::write_npy(
      type, {4}, {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Stored)});
}

}  // namespace

TEST_CASE("Every numeric dtype is read") {
  const Matrix ket = ket_of({3, 0, 0, -4});
  check_state(read_content(npy_of<std::int8_t>("i1", {3, 0, 0, -4})), ket);
  check_state(read_content(npy_of<std::int64_t>("i8", {3, 0, 0, -4})), ket);
  check_state(read_content(npy_of<std::uint16_t>("f2", {0x4200, 0, 0, 0xC400})), ket);
  check_state(read_content(npy_of<float>("f4", {3, 0, 0, -4})), ket);
  check_state(read_content(npy_of<long double>("f16", {3, 0, 0, -4})), ket);
}

TEST_CASE("NumPy files without usable numbers are refused") {
  CHECK_THAT(refusal_of(io::write_npy("O", {4}, "\x80\x04")), Catch::Contains("pickled"));
  CHECK_THAT(refusal_of(io::write_npy_text("rho")), Catch::Contains("text"));
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THAT(refusal_of(npy_of<double>("f8", {1, 0, nan, 0})), Catch::Contains("entry [2]"));
  const std::string one = npy_of<double>("f8", {1, 0, 0, 0});
  CHECK_THAT(refusal_of(one + one), Catch::Contains("more than one array"));
}

TEST_CASE("A NumPy file cut short anywhere is refused") {
  for (const char* name : {"numpy.npy", "numpy.npz", "numpy-savetxt.txt.gz"}) {
    const std::string whole = read_file(samples / name);
    for (std::size_t size = 1; size < whole.size(); size += 7) {
      INFO(name << " cut to " << size);
      CHECK(refusal_of(whole.substr(0, size)) != "accepted");
    }
  }
}

TEST_CASE("An archive gives back what was put in, and the same bytes each time") {
  std::mt19937 random(6);
  const Matrix rho = some_density_matrix(3, random);
  const Matrix wide = matrix_of(3, {1, {0, 2}, 3, 4, 5, 6});
  RealVector weights(2);
  weights << 0.25, 0.75;
  constexpr std::int64_t large = std::numeric_limits<std::int64_t>::max();
  NpzWriter out;
  out.add_matrix("rho", rho);
  out.add_matrix("wide", wide);
  out.add_real_vector("p", weights);
  out.add_real("value", 0.1);
  out.add_integer("seed", large);
  out.add_integers("dims", {2, 3});
  out.add_text("note", "ρ₁ 𝑖");
  out.add_text("empty", "");
  const Scratch scratch;
  out.write(scratch.path() / "a.npz");
  out.write(scratch.path() / "b.npz");
  CHECK(read_file(scratch.path() / "a.npz") == read_file(scratch.path() / "b.npz"));

  const NpzReader in(scratch.path() / "a.npz");
  check_close(in.matrix("wide"), wide, 0);
  CHECK(in.real_vector("p")[1] == 0.75);
  CHECK(in.real("value") == 0.1);
  CHECK(in.integer("seed") == large);
  CHECK(in.integers("dims") == std::vector<std::int64_t>{2, 3});
  CHECK(in.text("note") == "ρ₁ 𝑖");
  CHECK(in.text("empty").empty());
  CHECK_THROWS_WITH(in.real("gap"), Catch::Contains("a.npz: it has no entry 'gap'"));
  CHECK_THROWS_WITH(in.matrix("p"), Catch::Contains("entry 'p': it has 1 axes, not 2"));
  check_state(read_states(scratch.path() / "a.npz"), rho, 0);

  std::string damaged = read_file(scratch.path() / "a.npz");
  damaged[damaged.find("(3, 3)") + 100] ^= 1;
  CHECK_THAT(refusal_of(damaged), Catch::Contains("damaged"));
}

TEST_CASE("A write leaves the new content or the old, and nothing else") {
  const Scratch scratch;
  const std::filesystem::path file = scratch.write("file", "old");
  std::filesystem::create_symlink(file, scratch.path() / "link");
  write_file_atomically(scratch.path() / "link", "new");
  CHECK(read_file(file) == "new");

  std::filesystem::create_directory(scratch.path() / "folder");
  CHECK_THROWS_AS(write_file_atomically(scratch.path() / "folder", "new"), InputError);
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 3);
}

}  // namespace qroof::test
