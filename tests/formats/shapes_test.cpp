// Which variable is the state, what its shape means, and the limits on both.
#include <cmath>
#include <string>
#include <vector>

#include "engine/io/files/files.hpp"
#include "engine/io/files/npy.hpp"
#include "engine/io/files/zip.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {

TEST_CASE("A list that is both a ket and a flattened matrix needs dims") {
  const std::string text = ".5 0 0 .5 0 0 0 0 0 0 0 0 .5 0 0 .5";
  CHECK_THAT(refusal_of(text),
             Catch::Contains("two valid readings") && Catch::Contains(option_name("dims")));
  CHECK(read_content(text, {.dims = {4, 4}}).states.at(0).cols() == 1);
  CHECK(read_content(text, {.dims = {2, 2}}).states.at(0).cols() == 4);
}

TEST_CASE("A lesser doubt about a shape is a warning, which dims settle") {
  const StateFile ket = read_content("0.5 0 0 0.5");
  check_state(ket, ket_of({0.5, 0, 0, 0.5}));
  CHECK_THAT(warnings_of(ket), Catch::Contains("could also be a 2×2 matrix"));
  CHECK(read_content("0.5 0 0 0.5", {.dims = {2, 2}}).warnings.empty());
  check_state(read_content("0.5 0 0 0.5", {.dims = {2}}), matrix_of(2, {0.5, 0, 0, 0.5}));
  CHECK(read_content("3 0 0 4").warnings.empty());
}

TEST_CASE("A square table stays a matrix, however far from a state") {
  check_state(read_content("1 0\n2 0"), matrix_of(2, {1, 0, 2, 0}));
  check_state(read_content("0.6 0\n0 0.8"), matrix_of(2, {0.6, 0, 0, 0.8}));
  const std::string text = "1 1 0 0\n1 0 0 0\n1 0 0 0\n1 0 0 0";
  CHECK(read_content(text).states.at(0).cols() == 4);
  CHECK(read_content(text, {.dims = {2, 3}}).states.at(0).cols() == 4);
}

TEST_CASE("A table with a row missing is refused") {
  CHECK_THAT(refusal_of(".5 0 0 .5\n0 0 0 0\n.5 0 0 .5"), Catch::Contains("3×4"));
}

TEST_CASE("The axis of a stack is the one that gives states") {
  const std::string header = "# name: r\n# type: matrix\n# ndims: 3\n 2 2 2\n";
  const StateFile last = read_content(header + ".7 .1 .1 .3 .4 0 0 .6");
  REQUIRE(last.states.size() == 2);
  check_close(last.states[1], matrix_of(2, {0.4, 0, 0, 0.6}));
  const StateFile first = read_content(header + ".7 .4 .1 0 .1 0 .3 .6");
  REQUIRE(first.states.size() == 2);
  check_close(first.states[1], matrix_of(2, {0.4, 0, 0, 0.6}));
  CHECK_THAT(warnings_of(read_content(header + ".5 .5 .5 .5 .5 .5 .4999 .5")),
             Catch::Contains("along the last axis); it could also be"));
}

TEST_CASE("A NaN in a stack passes only if the caller asks for that") {
  const std::vector<double> numbers{1, 0, 0, 0, NAN, 0, 0, 1, 0, 0, 0, 1};
  const std::string stack = io::write_npy(
      "f8", {3, 2, 2}, {reinterpret_cast<const char*>(numbers.data()), 8 * numbers.size()});
  CHECK_THAT(refusal_of(stack), Catch::Contains("entry [1, 0, 0]"));
  CHECK(read_content(stack, {.keep_invalid = true}).states.size() == 3);
}

TEST_CASE("Entries listed with their indices need dims if some are left out") {
  const std::string text = "0 0 .5\n0 3 .5\n3 0 .5\n3 3 .5\n1 1 0";
  check_state(read_content(text, {.dims = {2, 2}}),
              matrix_of(4, {.5, 0, 0, .5, 0, 0, 0, 0, 0, 0, 0, 0, .5, 0, 0, .5}));
  CHECK_THAT(refusal_of(text), Catch::Contains("5×3"));
}

TEST_CASE("The one variable that can be the state is taken, and several are listed") {
  const std::string text = "n = 3\ncounts = [5 7 9]\nW = [0 1; 1 0]\nrho = [1 0; 0 0]\n";
  const StateFile file = read_content(text);
  check_state(file, matrix_of(2, {1, 0, 0, 0}));
  CHECK_THAT(warnings_of(file),
             Catch::Contains("took the variable 'rho'") && Catch::Contains("'W'"));

  const std::string two = text + "sigma = [0 0; 0 1]";
  CHECK_THAT(refusal_of(two),
             Catch::Contains("'rho' (2×2), 'sigma' (2×2); choose with " + option_name("variable")));
  check_state(read_content(two, {.variable = "sigma"}), matrix_of(2, {0, 0, 0, 1}));
  CHECK_THAT(refusal_of(two, {.variable = "sigm"}), Catch::Contains("did you mean 'sigma'"));
  CHECK_THAT(refusal_of("1 0", {.variable = "rho"}), Catch::Contains("names none"));
  CHECK_THAT(refusal_of("a = [1 2 3]\nb = [4 5 6]"), Catch::Contains("no variable is clearly"));
}

TEST_CASE("Parts in two files must match") {
  const Scratch scratch;
  CHECK_THAT(refusal_of("1 0\n0 0", {.imag = scratch.write("a", "0 0 0")}),
             Catch::Contains("the real part is 2×2 but the imaginary part is 1×3"));
  CHECK_THAT(refusal_of("1 0\n0 0", {.imag = scratch.write("b", "0 i\n0-i 0")}),
             Catch::Contains("each part must be real"));
  const StateFile indexed =
      read_content(",0,1\n0,.5,0\n1,0,.5", {.imag = scratch.write("c", ",0,1\n0,0,.1\n1,-.1,0")});
  check_state(indexed, matrix_of(2, {0.5, {0, 0.1}, {0, -0.1}, 0.5}));
}

TEST_CASE("A small file that claims a huge array is refused") {
  const std::string huge = io::write_npy("c16", {1'000'000, 1'000'000}, "");
  const std::string market = "%%MatrixMarket matrix ";
  for (const std::string& content :
       {huge, io::write_zip({{"rho.npy", huge}}),
        io::write_npy("f8", {Index{1} << 62, 0, Index{1} << 62}, ""),
        market + "coordinate real general\n99999 99999 1\n1 1 1\n",
        market + "array real general\n99999 99999\n1\n",
        std::string("# name: a\n# type: diagonal matrix\n# rows: 99999\n# columns: 99999\n1\n")}) {
    CHECK_THAT(refusal_of(content), Catch::Contains("too large: the limit is"));
  }
  CHECK_THAT(refusal_of(io::write_npy("c16", {8192, 8192}, "")), Catch::Contains("truncated"));
  CHECK_THAT(refusal_of(market + "array real general\n8192 8192\n1\n"), Catch::Contains("short"));
}

TEST_CASE("Nesting, unpacked size and file size are limited") {
  for (const std::string& text : {std::string(100'000, '['), std::string(100'000, '(') + "1",
                                  R"({"a":)" + std::string(100'000, '[')}) {
    CHECK_THAT(refusal_of(text), Catch::Contains("nesting"));
  }

  std::string archive =
      io::write_zip({{"a.npy", io::write_npy("f8", {4}, std::string(20'000, 0))}});
  constexpr std::size_t top_byte_of_unpacked_size = 27;
  for (const std::size_t at :
       {archive.find("PK\1\2") + top_byte_of_unpacked_size, std::size_t{25}}) {
    archive[at] = '\xF0';
  }
  CHECK_THAT(refusal_of(archive), Catch::Contains("unpacked content is too large"));

  const Scratch scratch;
  const std::filesystem::path sparse = scratch.write("large", "");
  std::filesystem::resize_file(sparse, std::size_t{3} << 30);
  CHECK_THROWS_WITH(read_states(sparse), Catch::Contains("too large: the limit is 2 GiB"));
  CHECK_THROWS_WITH(read_whole_file("/dev/zero", 1024), Catch::Contains("1 KiB"));
  CHECK_THROWS_WITH(read_states(scratch.path()), Catch::Contains("directory"));
  CHECK_THROWS_WITH(read_states(scratch.path() / "none"), Catch::Contains("none: cannot read"));
}

}  // namespace qroof::test
