// Lists of reals and matrices, from a user's text or file to a plugin's Setup.
#include <catch2/catch.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/io/files/npz.hpp"
#include "engine/io/states/matrix_settings.hpp"
#include "tests/support/numerics.hpp"
#include "tests/support/process.hpp"

namespace qroof::test {
namespace {

PluginInfo plugin_with_arrays() {
  PluginInfo info;
  info.parameters = {{.name = "weights", .type = Type::real_list, .min = -1, .max = 5},
                     {.name = "h", .type = Type::matrix},
                     {.name = "note", .type = Type::text}};
  return info;
}

template <class Value>
Value received(Value (Setup::*read)(std::string_view) const, const std::string& key,
               const std::string& text) {
  const PluginInfo info = plugin_with_arrays();
  const Arguments arguments(info, {{key, text}});
  return (Setup({}, info.parameters, arguments.table().data()).*read)(key);
}

Matrix received_matrix(const std::string& text) { return received(&Setup::matrix, "h", text); }

TEST_CASE("a list of reals reaches the plugin, and each is held to the range") {
  for (const char* text : {"[0.5, -1, 2e-3]", "0.5,-1,+0.002", ".5 -1 2E-3"}) {
    CHECK(received(&Setup::reals, "weights", text) == std::vector{0.5, -1.0, 0.002});
  }
  CHECK(received(&Setup::reals, "weights", "[]").empty());
  for (const char* text : {"[0.5, 6]", "[nan]", "[1, x]", "[[1]]", "1i"}) {
    CHECK_THROWS_WITH(received(&Setup::reals, "weights", text),
                      Catch::Contains("'weights' must be a list of numbers from -1 to 5"));
  }
}

TEST_CASE("a matrix is written row by row, and may be empty") {
  Matrix expected(2, 3);
  expected << 1, 2, Complex(0, 3), 4, 5, 6;
  CHECK(distance(received_matrix("[[1,2,3i],[4,5,6]]"), expected) == 0);
  CHECK(distance(received_matrix(" [\n [1, 2, 3i,],\n [4, 5, 6],\n]\n"), expected) == 0);
  CHECK(received_matrix("").size() == 0);
  CHECK(received_matrix("[]").size() == 0);
}

TEST_CASE("an entry is a complex number as MATLAB, Python or a person writes it") {
  const auto [text, z] = GENERATE(table<std::string, Complex>({{"-2.5", {-2.5, 0}},
                                                               {"i", {0, 1}},
                                                               {"-j", {0, -1}},
                                                               {"+2i", {0, 2}},
                                                               {"1e-3j", {0, 1e-3}},
                                                               {"-1E+2i", {0, -100}},
                                                               {"1+i", {1, 1}},
                                                               {"1 - 2i", {1, -2}},
                                                               {"(-0-0.5j)", {0, -0.5}},
                                                               {"1e-3-2e-4i", {1e-3, -2e-4}}}));
  CAPTURE(text);
  CHECK(received_matrix("[[" + text + "]]")(0, 0) == z);
}

TEST_CASE("a bad matrix is refused with the place of its fault") {
  const auto [text, fault] = GENERATE(table<std::string, std::string>({
      {"7", "'7' is no list of rows"},
      {"[1, 2]", "row 0, '1', is no list"},
      {"[[1, 2], [3]]", "row 1 has length 1, not 2"},
      {"[[1, 2], [3, x]]", "entry (1, 1), 'x', is no finite number"},
      {"[[1, 2], [3, 4]", "row 1"},
      {"[[1,, 2]]", "entry (0, 1)"},
      {"[[[1]]]", "entry (0, 0)"},
      {"[[1 0]]", "entry (0, 0)"},
      {"[[0 -1j]]", "entry (0, 0)"},
      {"[[1] [2]]", "entry (0, 0)"},
      {"[[nan]]", "no finite number"},
      {"[[infj]]", "no finite number"},
      {"[[1e999]]", "no finite number"},
      {"[[1+-2i]]", "no finite number"},
      {"[[1i+2i]]", "no finite number"},
      {"[[()]]", "no finite number"},
  }));
  CHECK_THROWS_AS(received_matrix(text), SettingError);
  CHECK_THROWS_WITH(received_matrix(text),
                    Catch::Contains("'h' must be a matrix") && Catch::Contains(fault));
}

TEST_CASE("a matrix loses no digit as a setting") {
  Random random(12);
  for (int trial = 0; trial < 50; ++trial) {
    Matrix matrix = random.gaussian(1 + random.below(4), 1 + random.below(4));
    matrix *= std::pow(10.0, random.below(600) - 300);
    matrix(0).imag(0);
    CHECK(received_matrix(matrix_setting(matrix)) == matrix);
  }
}

TEST_CASE("a matrix from a file becomes its literal text") {
  const Scratch folder;
  const auto read = [&](const std::string& value) {
    std::vector<std::string> warnings;
    const Settings settings =
        read_matrix_files(plugin_with_arrays(), {{"h", value}, {"note", "@kept"}}, warnings);
    CHECK(settings.at("note") == "@kept");
    return settings.at("h");
  };
  const std::string text_file = folder.write("12:30.txt", "1 -2i\n2i -3\n");
  CHECK(read(text_file) == "[[1, 0-2i], [0+2i, -3]]");
  CHECK(read("@" + text_file) == read(text_file));
  CHECK(read("[[1]]") == "[[1]]");

  NpzWriter archive;
  archive.add_real_matrix("a", 2 * RealMatrix::Identity(2, 2));
  archive.add_real_matrix("b", 3 * RealMatrix::Identity(2, 2));
  const std::string two = folder.path() / "two.npz";
  archive.write(two);
  CHECK(read(two + ":b") == "[[3, 0], [0, 3]]");
  CHECK_THROWS_WITH(read(two), Catch::Contains("two.npz"));
  CHECK_THROWS_AS(read("absent.npy"), SettingError);
  CHECK_THROWS_WITH(read("absent.npy"), Catch::Contains("'h'") && Catch::Contains("absent.npy"));
  CHECK_THROWS_WITH(read(folder.write("stack.json", "[[[1, 0], [0, 1]], [[2, 0], [0, 1]]]")),
                    Catch::Contains("holds 2 matrices"));
}

}  // namespace
}  // namespace qroof::test
