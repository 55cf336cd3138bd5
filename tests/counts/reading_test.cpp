#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <functional>
#include <map>

#include "engine/analysis/counts/fit.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/counts/count_file.hpp"
#include "engine/io/files/npz.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/numerics.hpp"
#include "tests/support/process.hpp"

using namespace qroof;
using namespace qroof::test;
using Catch::Matchers::Contains;

namespace {

/// With no symmetry, so that any slip in an order or a sign shows.
const Matrix& written_state() {
  static const Matrix rho = [] {
    Random random(7);
    return random_density_matrix(4, 4, random);
  }();
  return rho;
}

double exact_count(const std::string& label) {
  return 1000 * rate_of(polarisation_ket(label), written_state());
}

std::string for_each_word(const std::string& letters, const std::string& between,
                          const std::function<std::string(const std::string&)>& write) {
  std::vector<std::string> parts;
  for (const std::string& word : words_over(letters, 2)) parts.push_back(write(word));
  return fmt::format("{}", fmt::join(parts, between));
}

/// `form` takes the label, the count, the time, the count in that time, and the label's letters.
std::string by_label(const std::string& form, const std::string& between = "\n") {
  int row = 0;
  return for_each_word("HVDR", between, [&](const std::string& label) {
    const double time = 1 + 0.5 * (++row % 3);
    return fmt::format(fmt::runtime(form), label, exact_count(label), time,
                       time * exact_count(label), label[0], label[1]);
  });
}

/// `form` takes the setting and its four counts. Each setting has its own number of shots.
std::string by_setting(const std::string& form, const std::string& between = "\n") {
  double shots = 0;
  return for_each_word("XYZ", between, [&](const std::string& setting) {
    const auto count = [&, scale = ++shots](Index i) {
      return scale * exact_count(polarisation_label(setting, i));
    };
    return fmt::format(fmt::runtime(form), setting, count(0), count(1), count(2), count(3));
  });
}

std::string amplitudes(const std::string& label) {
  const std::map<char, const char*> kets{
      {'H', "1,0"}, {'V', "0,1"}, {'D', "0.7071,0.7071"}, {'R', "0.7071,0+0.7071j"}};
  return fmt::format("{},{}", kets.at(label[0]), kets.at(label[1]));
}

Counts counts_of_text(const std::string& text) {
  return read_counts(Scratch().write("counts.txt", text));
}

Matrix state_of(const Counts& data) {
  const counts::Design design(data);
  return counts::most_likely_state(design, design.counts()).density_matrix();
}

void check_reading(const std::string& text) {
  INFO(text);
  const Counts data = counts_of_text(text);
  CHECK(distance(state_of(data), written_state()) < 1e-6);
  CAPTURE(data.warnings);
  CHECK(data.warnings.empty());
}

}  // namespace

TEST_CASE("polarisation labels are read from tables and JSON") {
  check_reading(by_label("{0},{1}"));
  check_reading("# run 7\nstates\tcounts\n" + by_label("|{0}>\t{1}"));
  check_reading("Time (s);Basis;Singles A;Coincidences\n" + by_label("{2};{0};99;{3}"));
  check_reading("# label counts time\n" + by_label("{0} {3} {2}"));
  check_reading("A,B,value\n" + by_label("{4},{5},{1}"));
  check_reading(by_label("{0}", ",") + "\n" + by_label("{1}", ","));
  check_reading("{" + by_label(R"("{0}": {1})", ",") + "}");
  check_reading("{" + by_label(R"("{0}": {{"counts": {3}, "time": {2}}})", ",") + "}");
  check_reading(
      "[" + by_label(R"({{"basis": ["{4}", "{5}"], "count": {3}, "seconds": {2}}})", ",") + "]");
  check_reading(R"({"note": "x", "counts": {)" + by_label(R"("{0}": {3})", ",") +
                R"(}, "times": {)" + by_label(R"("{0}": {2})", ",") + "}}");
  check_reading(R"({"labels": [)" + by_label(R"("{0}")", ",") + R"(], "counts": [)" +
                by_label("{1}", ",") + "]}");

  std::string grid = ",H,V,D,A,R,L";
  for (const std::string& first : words_over("HVDARL", 1)) {
    grid += "\n" + first;
    for (const char second : std::string("HVDARL"))
      grid += fmt::format(",{}", exact_count(first + second));
  }
  check_reading(grid);
  CHECK(counts::Design(counts_of_text(grid)).groups().size() == 9);
}

TEST_CASE("Pauli settings are read with outcomes as bits, signs or indices") {
  check_reading(by_setting("{0},00,{1}\n{0},01,{2}\n{0},10,{3}\n{0},11,{4}"));
  check_reading("setting,outcome,count\n" +
                by_setting("{0},0,{1}\n{0},1,{2}\n{0},10,{3}\n{0},11,{4}"));
  check_reading("counts,basis,outcome\n" +
                by_setting("{1},{0},0\n{2},{0},1\n{3},{0},2\n{4},{0},3"));
  check_reading(by_setting("{0} ++ {1}\n{0} +- {2}\n{0} -+ {3}\n{0} -- {4}"));
  check_reading("setting,11,01,10,00\n" + by_setting("{0},{4},{2},{3},{1}"));
  check_reading(
      "{" + by_setting(R"("{0}": {{"0 0": {1}, "0 1": {2}, "1 0": {3}, "1 1": {4}}})", ",") + "}");
  check_reading(
      "{" + by_setting(R"("{0}": {{"0x0": {1}, "0x1": {2}, "0x2": {3}, "0x3": {4}}})", ",") + "}");
  check_reading("{" + by_setting(R"("{0}": [{1}, {2}, {3}, {4}])", ",") + "}");

  const Counts data = counts_of_text("{" + by_setting(R"("{0}": [{1}, {2}, {3}, {4}])", ",") + "}");
  CHECK(distance(state_of(reverse_subsystems(data, {2, 2})),
                 reverse_subsystems(written_state(), {2, 2})) < 1e-6);
}

TEST_CASE(
    "the Kwiat library's tables are read with times, intensities, efficiencies and crosstalk") {
  double time = 0;
  const auto one_detector = [&](const std::string& label) {
    ++time;
    return fmt::format("{},5,6,{},{}", time, time * exact_count(label), amplitudes(label));
  };
  check_reading(for_each_word("HVDR", "\n", one_detector));
  check_reading("[[" + for_each_word("HVDR", "],\n[", one_detector) + "]]");

  // Detectors 01 also see a tenth of what 00 should, and the second row has twice the power.
  int row = 0;
  const auto two_detectors = [&](const std::string& setting) {
    const auto count = [&, power = ++row == 2 ? 2 : 1](Index i) {
      return power * exact_count(polarisation_label(setting, i));
    };
    return fmt::format("1,0,0,0,0,{},{},{},{},{}", count(0),
                       0.9 * (0.1 * count(0) + 0.9 * count(1)), 0.8 * count(2), 0.7 * count(3),
                       amplitudes(polarisation_label(setting, 0)));
  };
  const std::string file =
      "tomo_input = np.array([[" + for_each_word("XYZ", "],[", two_detectors) +
      "]])\nintensity = np.array([1,2,1,1,1,1,1,1,1])\nconf['NDetectors'] = 2\n"
      "conf['Efficiency'] = [1,0.9,0.8,0.7]\n"
      "conf['Crosstalk'] = [[1,0,0,0],[0.1,0.9,0,0],[0,0,1,0],[0,0,0,1]]\n";
  check_reading(file + "conf['DoAccidentalCorrection'] = 'no'");
}

TEST_CASE("the Kwiat library's JSON is read with one detector a qubit or two") {
  const std::string states =
      R"({"measurement_states": {"H": [1,0], "V": [0,1], "D": [1,1], "A": [1,-1], "R": [1,"1j"], "L": [0.5,"-0.5j"]}, )";
  check_reading(
      states + R"("n_detectors_per_qubit": 1, "data": [)" +
      by_label(R"({{"basis": ["{4}", "{5}"], "integration_time": {2}, "counts": [7, 8, {3}]}})",
               ",") +
      "]}");

  for (const int first : {0, 1}) {
    // Detectors 0 and 2 are the first qubit's. Its second detector sees a fifth of the other port.
    const auto record = [&](const std::string& label) {
      const bool second[] = {std::string("VAL").find(label[0]) != std::string::npos,
                             std::string("VAL").find(label[1]) != std::string::npos};
      const std::string other{"HDR"[std::string("HVDARL").find(label[0]) / 2], label[1]};
      const double count =
          second[0] ? 0.8 * exact_count(label) + 0.2 * exact_count(other) : exact_count(label);
      return fmt::format(
          R"({{"basis": ["{}", "{}"], "counts": [0, 0, {}], "detectors_used": [{}, {}]}})",
          label[0], label[1], (second[1] ? 0.5 : 1) * count, first + (second[0] ? 2 : 0),
          first + (second[1] ? 3 : 1));
    };
    check_reading(
        states + R"("n_detectors_per_qubit": 2, "crosstalk": [[[1,0],[0.2,0.8]], [[1,0],[0,1]]],)" +
        R"("relative_efficiency": [[0,1,0,0.5],[0,0,0,0],[0,1,0,0.5],[0,0,0,0]], "data": [)" +
        for_each_word("HVDARL", ",", record) + "]}");
  }
}

TEST_CASE("kets of qutrits are read beside their counts, in complete settings or at one rate") {
  Random random(8);
  const Matrix rho = random_density_matrix(3, 3, random);
  for (const bool complete : {true, false}) {
    Matrix kets(15, 3);
    RealVector seen(15);
    for (Index setting = 0; setting < 5; ++setting) {
      kets.middleRows(3 * setting, 3) =
          complete ? random_stiefel(3, 3, random) : random.gaussian(3, 3);
      for (Index i = 3 * setting; i < 3 * setting + 3; ++i) {
        seen(i) =
            (complete ? 100.0 * double(setting + 1) : 100) * rate_of(kets.row(i).transpose(), rho);
      }
    }
    const Scratch folder;
    NpzWriter archive;
    archive.add_matrix("kets", kets);
    archive.add_real_vector("counts", seen);
    archive.write(folder.path() / "counts.npz");
    const Counts data = read_counts(folder.path() / "counts.npz");
    CHECK(data.one_rate == !complete);
    CHECK(distance(state_of(data), rho) < 1e-6);
  }
}

TEST_CASE("bad files of counts are refused with the place and the cause") {
  const std::pair<const char*, const char*> cases[] = {
      {"HH,10\nHX,5\n", "counts.txt: line 2: unknown label 'HX'"},
      {"HX,10\nHH,5\n", "line 1: unknown label 'HX'"},
      {"HH,\nHV,5\n", "line 1: the count is missing"},
      {"HH,nan\nHV,5\n", "line 1: the count 'nan' is not a number"},
      {"setting,counts\nHH,10\nHV,-5\n", "line 3: the count -5 is negative"},
      {"HH,10\nHVV,5\n", "line 2: the label 'HVV' is of 3 qubits"},
      {"HH,10\nHV,5,7\n", "line 2: it has 3 cells"},
      {"HH,10,1\nHV,5,1\n", "not clear which column holds the counts"},
      {"label,counts,time\nHH,10,0\n", "line 2: the time must be positive"},
      {"HHHHHHHHHHHH,10\n", "1 to 7 qubits"},
      {"XX,00,5\nXI,00,5\n", "line 2: unknown label 'XI'"},
      {"XX,00,5\nXX,02,5\n", "line 2: unknown outcome '02'"},
      {"XX,00,5\nXX,000,5\n", "line 2: unknown outcome '000'"},
      {"XX,0,5\nXX,1,5\n", "the outcomes have one bit"},
      {"operator,mean\nXX,0.5\nXY,-0.1\n", "Expectation values"},
      {R"({"XX": {"00": 1}, "XX": {"00": 2}})", "the key 'XX' comes twice"},
      {R"({"XX": {"00": -1}})", "XX: the count -1 is negative"},
      {R"({"XX": {"00": null}})", "XX: the count 'null' is not a number"},
      {R"({"XX": [1, 2]})", "XX: it needs 4 counts"},
      {R"({"HH": 1, "XX": {"00": 1}})", "HH: the outcome is missing"},
      {"XX,00,1\nHH,00,1\nXY,00,1\n", "are mixed"},
      {R"({"counts": [1, 2, 3, 4]})", "no array beside 'counts'"},
      {R"({"measurement_states": {"H": [1, 0]}, "data": [{"basis": ["Q"], "counts": [1]}]})",
       "record 1: unknown label 'Q'"},
      {R"({"measurement_states": {"H": [0, 0]}, "data": [{"basis": ["H"], "counts": [1]}]})",
       "is zero"},
      {"tomo_input = [[1,0,5,1,0],\n[1,0,oops,0,1]]", "line 2, column 6: 'oops"},
      {"tomo_input = [[1,0,5,1,0],[1,0,5,0]]", "row 2: it has 4 numbers"},
      {"0.5 0\n0 0.5\n", "found no counts"},
  };
  for (const auto& bad : cases) {
    INFO(bad.first);
    CHECK_THROWS_WITH(counts_of_text(bad.first), Contains(bad.second));
  }
}

TEST_CASE("a damaged file of counts is read or refused, and nothing worse") {
  const std::string sound[] = {
      "label,counts,time\n" + by_label("{0},{3:.0f},{2}"),
      "setting,00,01,10,11\n" + by_setting("{0},{1:.0f},{2:.0f},{3:.0f},{4:.0f}"),
      R"({"XX": {"00": 1, "11": 2}, "XY": [1, 2, 3, 4], "ZZ": {"counts": {"01": 3}}})",
      R"(tomo_input = [[1,0,5,1,0],[1,0,5,0,1]]
intensity = [1,2]
conf['Crosstalk'] = [[1,1],[0,1]])",
      R"({"measurement_states": {"H": [1,0]}, "n_detectors_per_qubit": 2, "crosstalk": [[[1,1],[0,1]]],
          "relative_efficiency": [1,2], "data": [{"basis": ["H"], "counts": [1], "detectors_used": [1]}]})",
      R"({"kets": [[1,0],[0,1],[1,1]], "counts": [1,2,3], "times": [1,1,2], "dims": [2]})"};
  const std::string spare = "0123456789HVXY-,.[]{}\"\n #";
  Random random(9);
  const Scratch folder;
  const Registry registry;
  int refused = 0;
  for (int trial = 0; trial < 600; ++trial) {
    std::string text = sound[trial % std::size(sound)];
    for (Index edits = random.below(3); edits >= 0; --edits) {
      text.replace(random.below(std::ssize(text)), random.below(4), random.below(2),
                   spare[random.below(std::ssize(spare))]);
    }
    INFO(text);
    try {
      const Counts data = read_counts(folder.write("counts.txt", text), {.registry = &registry});
      const Matrix fit = state_of(data);
      CHECK(fit.allFinite());
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK(refused > 300);
  CHECK(refused < 600);
}
