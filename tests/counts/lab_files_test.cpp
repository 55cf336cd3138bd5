// Counts as labs keep them. Each layout must give the very counts of the plainest one.
#include <fmt/format.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <string>
#include <vector>

#include "engine/core/base/errors.hpp"
#include "engine/io/counts/count_file.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/process.hpp"

namespace qroof::test::lab {
namespace {

using Catch::Matchers::Contains;

/// Of the 16 projectors: 0 the label, 1 its count, 2 its time, 3 its rate, 4 and 5 its letters, 6
/// its place, and 7 a clock.
std::string photons(const std::string& form, const char* between = "\n", int shift = 0) {
  Words rows;
  for (const std::string& label : words_over("HVDR", 2)) {
    const auto n = static_cast<int>(rows.size());
    const int count = 600 + shift + 137 * (n * n % 11);
    const double time = n % 3 == 0 ? 0.5 : 2;
    rows.push_back(fmt::format(fmt::runtime(form), label, count, time, count / time, label[0],
                               label[1], n, 900 + 14 * n));
  }
  return fmt::format("{}", fmt::join(rows, between));
}

/// They add up to 40.
int pauli_count(int setting, int outcome, int shift) {
  const int counts[] = {2 + setting + shift, 20 - setting - shift, 3 + setting % 4,
                        15 - setting % 4};
  return counts[outcome];
}

/// Of the 9 settings: 0 the setting, 1 to 4 its counts, 5 and 6 its letters, and 7 and 8 Qiskit's
/// indices for those.
std::string settings(const std::string& form, const char* between = "\n", int shift = 0) {
  Words rows;
  for (const std::string& setting : words_over("XYZ", 2)) {
    const auto count = [&](int i) { return pauli_count(static_cast<int>(rows.size()), i, shift); };
    const std::string axes = "ZXY";
    rows.push_back(fmt::format(fmt::runtime(form), setting, count(0), count(1), count(2), count(3),
                               setting[0], setting[1], axes.find(setting[0]),
                               axes.find(setting[1])));
  }
  return fmt::format("{}", fmt::join(rows, between));
}

/// Of the 36 outcomes, or of each shot: 0 the setting, 1 the bits, 2 the count, 3 the probability,
/// 4 and 5 the letters, 6 and 7 the bits, 8 and 9 the eigenvalues, and 10 the place in its setting.
std::string outcomes(const std::string& form, bool each_shot = false, const char* between = "\n") {
  Words rows;
  int number = 0;
  for (const std::string& setting : words_over("XYZ", 2)) {
    for (int i = 0, place = 0; i < 4; ++i) {
      const int count = pauli_count(number, i, 0);
      for (int shot = 0; shot < (each_shot ? count : 1); ++shot) {
        rows.push_back(fmt::format(fmt::runtime(form), setting, fmt::format("{:02b}", i), count,
                                   count / 40.0, setting[0], setting[1], i / 2, i % 2,
                                   1 - i / 2 * 2, 1 - i % 2 * 2, place++));
      }
    }
    ++number;
  }
  return fmt::format("{}", fmt::join(rows, between));
}

std::string summary(const Counts& counts) {
  Words lines;
  for (const CountedOutcome& outcome : counts.outcomes) {
    lines.push_back(fmt::format("{} {:.9g} {:.6g} {:.6g}", outcome.letters, outcome.count,
                                outcome.kets.squaredNorm(), outcome.background));
  }
  std::sort(lines.begin(), lines.end());
  return fmt::format("{} {}", counts.one_rate, fmt::join(lines, ", "));
}

std::vector<Counts> groups_of(const std::string& text, CountFileOptions options = {}) {
  static const Registry registry;
  options.registry = &registry;
  return count_groups_in_text(text, options);
}

/// The summary of its one group, or the refusal.
std::string reading(const std::string& text, const CountFileOptions& options = {}) {
  try {
    const std::vector<Counts> groups = groups_of(text, options);
    return groups.size() == 1 ? summary(groups[0]) : "several groups";
  } catch (const InputError& error) {
    return error.what();
  }
}

void check_alike(const std::string& plain, const Words& others,
                 const CountFileOptions& options = {}) {
  const std::string expected = summary(groups_of(plain).at(0));
  for (const std::string& text : others) {
    INFO(text.substr(0, 200));
    CHECK(reading(text, options) == expected);
  }
}

const std::string plain_photons = photons("{0},{1}");
const std::string timed_photons = "label,counts,time\n" + photons("{0},{1},{2}");
const std::string plain_paulis = outcomes("{0},{1},{2}");
const std::string dict_form = R"("{0}": {{"00": {1}, "01": {2}, "10": {3}, "11": {4}}})";

std::string with_thousands(std::string text, const std::string& mark) {
  for (std::size_t at = text.find(";1"); at != text.npos; at = text.find(";1", at + 1))
    text.insert(at + 2, mark);
  return text;
}

}  // namespace

TEST_CASE("rates with their times, and probabilities with their shots, give counts") {
  check_alike(timed_photons,
              {"basis,counts/s,time (s)\n" + photons("{0},{3},{2}"),
               "basis,Coincidences (Hz),measurement time\n" + photons("{0},{3},{2}"),
               "basis,rate_kHz,t_int_ms\n" + photons("{0},{3}e-3,{2}e3"),
               "basis,counts,time\n,1/s,s\n" + photons("{0},{3},{2}"),
               "basis,counts/s,time (s)\n,Hz,s\n" + photons("{0},{3},{2}"),
               "basis counts time (s)\n" + photons("{0} {1} {2}"),
               "basis,counts,time\n" + photons("{0},{1},{2}e3 ms"),
               "basis,rate,counts,seconds\n" + photons("{0},{3},{1},{2}"),
               "[" + photons(R"({{"basis": "{0}", "cps": {3}, "duration": {2}}})", ",") + "]"});
  check_alike(plain_paulis, {"basis,outcome,probability,N\n" + outcomes("{0},{1},{3},40"),
                             "basis,outcome,p (%),shots\n" + outcomes("{0},{1},{3}e2,40"),
                             "{" + settings(dict_form, ",") + R"(, "shots": 40})"});
  CHECK(groups_of(R"({"shots": 8, "X": {"0": 0.25, "1": 0.75}})").at(0).outcomes.at(1).count == 6);
  CHECK(groups_of("basis,rate,time\nH,33.3,3\nV,10.7,3").at(0).outcomes.at(0).count == 100);
  CHECK_THAT(reading("basis,counts/s\n" + photons("{0},{3}")), Contains("holds rates"));
  CHECK_THAT(reading("basis,outcome,prob\n" + outcomes("{0},{1},{3}")), Contains("their shots"));
  CHECK_THAT(reading("basis,outcome,counts,shots\n" + outcomes("{0},{1},{2},50")),
             Contains("add up to 40"));
}

TEST_CASE("the states of one file are kept apart") {
  const std::string record = R"("basis": "{0}", "counts": [{1}, {2}, {3}, {4}]}})";
  const std::string wide = "{0},{1},{2},{3},{4}";
  const std::string list = "[{1},{2},{3},{4}]";
  const std::string first = summary(groups_of(settings(wide)).at(0));
  const std::string second = summary(groups_of(settings(wide, "\n", 3)).at(0));
  const std::pair<std::string, const char*> files[] = {
      {"delay,basis,00,01,10,11\n" + settings("0," + wide) + "\n" + settings("5," + wide, "\n", 3),
       "delay=5"},
      {"# a\n" + settings(wide) + "\n\n# b\n" + settings(wide, "\n", 3), "b"},
      {"[" + settings(R"({{"circuit": "a", )" + record, ",") + "," +
           settings(R"({{"circuit": "b", )" + record, ",", 3) + "]",
       "circuit=b"},
      {R"({"a": {)" + settings(dict_form, ",") + R"(}, "b": {)" + settings(dict_form, ",", 3) +
           "}}",
       "b"},
      {"{" + settings(dict_form, ",") + "}\n{" + settings(dict_form, ",", 3) + "}", "1"},
      {R"({"settings": [)" + settings(R"("{0}")", ",") + R"(], "counts": [[)" +
           settings(list, ",") + "],[" + settings(list, ",", 3) + "]]}",
       "1"}};
  for (const auto& [text, label] : files) {
    INFO(text.substr(0, 200));
    const std::vector<Counts> groups = groups_of(text);
    REQUIRE(groups.size() == 2);
    CHECK(summary(groups[0]) == first);
    CHECK(summary(groups[1]) == second);
    CHECK(groups[1].label == label);
  }
  const std::string uneven = "run,basis,counts\n" + photons("a,{0},{1}") + "\nb,HH,7";
  CHECK_THAT(reading(uneven), Contains("group=run"));
  CHECK(groups_of(uneven, {.columns = {"group=run"}}).size() == 2);
  CHECK(groups_of(uneven, {.columns = {"ignore=run"}}).at(0).outcomes.size() == 17);
}

TEST_CASE("a comment mark alone is an empty line") {
  CHECK_THAT(reading("#"), Contains("no counts"));
  check_alike(plain_photons, {"#\n" + plain_photons + "\n#\n"});
}

TEST_CASE("a column that is not understood is refused with the flag that settles it") {
  const std::string three = "basis,A,B,AB\n" + photons("{0},9{1},{7},{1}");
  CHECK_THAT(reading(three), Contains("counts=AB"));
  CHECK_THAT(reading(three, {.columns = {"counts=AB"}}), Contains("'ignore=*'"));
  CHECK_THAT(reading(three, {.columns = {"counts=BA"}}), Contains("unknown column 'BA'"));
  CHECK_THAT(reading(three, {.columns = {"count=AB"}}), Contains("did you mean 'counts'"));
  check_alike(plain_photons, {three}, {.columns = {"counts=AB", "ignore=*"}});
  check_alike(timed_photons, {photons("{0},{2},{1}")}, {.columns = {"time=2"}});
  CHECK_THAT(reading("basis,counts,power\n" + photons("{0},{1},{2}")), Contains("ignore=power"));
  CHECK_THAT(reading("basis,net counts\n" + plain_photons), Contains("net counts"));
  CHECK_THAT(reading("{" + settings(dict_form, ",") + R"(, "efficiency": [1, 0.9]})"),
             Contains("ignore=efficiency"));
  CHECK_THAT(reading("{" + settings(dict_form, ",") + R"(, "bit_order": "little"})"),
             Contains("ignore=bit_order"));
  CHECK_THAT(reading(plain_photons + "\nsecond try"), Contains("line 17"));

  const std::string clock = "time,basis,counts\n" + photons("{7},{0},{1}");
  CHECK_THAT(reading(clock), Contains("rises like a clock"));
  check_alike(plain_photons, {clock}, {.columns = {"ignore=time"}});

  const Scratch folder;
  const CountInspection seen =
      inspect_counts(folder.write("a.csv", three), {.columns = {"counts=AB"}});
  Words roles;
  for (const CountInspection::Column& column : seen.columns) roles.push_back(column.role);
  CHECK(roles == Words{"setting", "unknown", "unknown", "counts"});
  CHECK_THAT(seen.problem, Contains("not understood"));
}

TEST_CASE("tables of polarisations are read with their titles, totals and thousands") {
  const std::string semicolons = photons("{0};{1}");
  check_alike(
      plain_photons,
      {with_thousands(semicolons, "."), with_thousands(semicolons, ","),
       with_thousands(semicolons, " "), with_thousands(semicolons, "'"), photons("{0},{1}.000"),
       photons("{0}: {1}"), photons("{0}={1}"), photons("N_{0} = {1}"), ",0\n" + plain_photons,
       "Run 7\n\nbasis,counts\n" + plain_photons + "\nTotal,1",
       "basis,counts\n,#\n" + plain_photons, ",Alice,Bob,N\n" + photons("{6},{4},{5},{1}"),
       "timestamp,basis,counts,err,remarks,power\n" + photons("{7},{0},{1},{2},row {6},5"),
       "time,basis,counts\n" + photons("12:{6:02}:00,{0},{1}"),
       "[" + photons("('{0}', {1})", ", ") + "]",
       "Counter({" + photons("('{4}', '{5}'): {1}", ", ") + "})",
       R"({"basis": {)" + photons(R"("{6}": "{0}")", ",") + R"(}, "counts": {)" +
           photons(R"("{6}": {1})", ",") + "}}"});
  check_alike("HD,1\nAV,2\nDA,3",
              {"H+,1\n-V,2\n+-,3", "HP,1\nMV,2\nPM,3", "Z+X+,1\nX-Z-,2\nX+X-,3"});
  check_alike("HD,9\nHA,2\nVD,5\nVA,4",
              {"basis,++,+-,-+,--\nHD,9,2,5,4", ",D,A,Sum\nH,9,2,11\nV,5,4,9\nSum,14,6,20",
               "   D A\nH  9 2\nV  5 4",
               R"({"columns": ["D", "A"], "index": ["H", "V"], "data": [[9, 2], [5, 4]]})"});
  check_alike("HH,4900\nHV,1250", {"HH;4.900\nHV;1.250", "HH,\"4,900\"\nHV,\"1,250\""});
  CHECK_THAT(reading("HH,4.900\nHV,1.250"), Contains("decimals or thousands"));
  CHECK_THAT(reading("HH;4.900\nHV;1250"), Contains("decimals or thousands"));
  CHECK(groups_of("HH;4.900\nHV;0.5").at(0).outcomes.at(0).count == 4.9);
  CHECK_THAT(reading("HWP_A,QWP_A,HWP_B,QWP_B,counts\n0,0,45,0,61"), Contains("wave plates"));
}

TEST_CASE("Pauli counts are read as dicts, shots, shadows and merged cells") {
  const std::string python = "{{'00': {1}, '01': {2}, '10': {3}, '11': {4}}}";
  check_alike(
      plain_paulis,
      {"counts = {" + settings("'{0}': Counter(" + python + ")", ", ") + "}",
       "{" + settings("('{5}', '{6}'): {{0: np.int64({1}), 1: {2}, 2: {3}, 3: {4}}}", ",\n") + ",}",
       settings("{0}: " + python),
       "Run 3\n" + settings("Basis {0}: " + python),
       "{" + outcomes("('{0}', '{1}'): {2}", false, ", ") + "}",
       outcomes("{0}_{1},{2}"),
       "basis,N++,N+-,N-+,N--\n" + settings("{0},{1},{2},{3},{4}"),
       settings("{0}", " ") + "\n00 " + settings("{1}", " ") + "\n01 " + settings("{2}", " ") +
           "\n10 " + settings("{3}", " ") + "\n11 " + settings("{4}", " "),
       "basis,counts\n" + settings("{0},\"" + python + "\""),
       R"({"backend": "bench", "results": {)" + settings(dict_form, ",") + "}}",
       "basis,n00,n01,n10,n11,total\n" + settings("{0},{1},{2},{3},{4},40"),
       "basis,0,1,2,3\n" + settings("{0},{1},{2},{3},{4}"),
       "basis,outcome,counts\n" + settings("{0},00,{1}\n,01,{2}\n,10,{3}\n,11,{4}"),
       "counts,outcome,basis\n" + settings("{1},00,{0}\n{2},01,\n{3},10,\n{4},11,"),
       "counts,b,a,basis_b,basis_a\n" + outcomes("{2},{7},{6},{5},{4}"),
       "shot,basis,outcome\n" + outcomes("{10},{0},{1}", true),
       outcomes("{10},{0},{1}", true),
       "n,basis,outcome\n" + outcomes("{10},{0},{1}", true),
       outcomes("{0} {1}", true),
       "2\n" + outcomes("{4} {8} {5} {9}", true),
       outcomes(R"({{"basis": "{0}", "outcome": [{8}, {9}]}})", true),
       R"({"bases": [)" + outcomes(R"(["{4}", "{5}"])", true, ",") + R"(], "outcomes": [)" +
           outcomes("[{6}, {7}]", true, ",") + "]}"});
  check_alike("XZ,01,2\nYY,11,1",
              {R"({"recipes": [[0,2],[1,1],[0,2]], "bits": [[0,1],[1,1],[0,1]]})",
               R"({"XZ": ["01", "01"], "YY": ["11"]})", R"({"XZ": {"DV": 2}, "YY": {"LL": 1}})"});
  check_alike(plain_paulis, {outcomes("{0},{7}{6},{2}")}, {.reverse_bits = true});
  CHECK_THAT(reading("count,basis,outcome\n" + outcomes("{10},{0},{1}", true)),
             Contains("numbers of shots"));
  CHECK_THAT(reading("XQ,00,5\n" + plain_paulis), Contains("line 1: unknown label"));
  CHECK_THAT(reading(plain_paulis + "\n,,360"), Contains("line 37"));
  CHECK_THAT(reading("XX,00,5\nXX,01,6\n,00,7\nXY,01,8"), Contains("line 3: the label is missing"));
  CHECK_THAT(reading(plain_photons, {.reverse_bits = true}), Contains("no outcomes"));
  CHECK(groups_of("basis,outcome,counts,time\nZ,0,5,1\nZ,1,5,2").at(0).one_rate);

  const Counts large = groups_of(R"({"XXXXXXXXXZ": {"0000000001": 5}})").at(0);
  REQUIRE(large.outcomes.size() == 1);
  CHECK(large.outcomes[0].letters == "DDDDDDDDDV");
}

TEST_CASE("saved results of Qiskit keep its order, and bring their calibration") {
  const std::string about =
      R"("metadata": {{"m_idx": [{8}, {7}], "clbits": [1, 2], "cond_clbits": null}})";
  const std::string records = settings(
      R"({{"counts": {{"00 1": {1}, "01 0": {2}, "10 1": {3}, "11 0": {4}}}, "shots": 40, "job_id": "{0}1", )" +
          about + "}}",
      ",");
  check_alike(
      plain_paulis,
      {"[" + records + "]",
       R"({"backend_name": "aer", "success": true, "results": [)" +
           settings(
               R"({{"shots": 40, "seed_simulator": 9{1}, "data": {{"counts": {{"0x1": {1}, "0x2": {2}, "0x5": {3}, "0x6": {4}}}}}, "header": {{"name": "c{0}", )" +
                   about + "}}}}",
               ",") +
           "]}"});
  const Counts mitigated =
      groups_of("[" + records +
                R"(,{"counts": {"00": 9, "01": 1}, "metadata": {"state_label": "00"}})"
                R"(,{"counts": {"11": 8, "01": 2}, "metadata": {"state_label": "11"}}])")
          .at(0);
  REQUIRE(mitigated.readout.size() == 2);
  CHECK(mitigated.readout[0](0, 1) == 0.2);
  CHECK(mitigated.readout[1](1, 0) == 0.1);
  CHECK_THAT(reading(R"([{"counts": {"0": 1}, "metadata": {"m_idx": [3]}}])"),
             Contains("not of the Pauli basis"));
}

TEST_CASE("settings may be kept in another file") {
  const Scratch folder;
  const std::string bits = "{{'00': {1}, '01': {2}, '10': {3}, '11': {4}}}";
  for (const std::string& labels :
       {settings("{0}"), "basis\n" + settings("{5} {6}"), "[" + settings(R"("{0}")", ",") + "]"}) {
    check_alike(plain_paulis,
                {settings("{1},{2},{3},{4}"), "00,01,10,11\n" + settings("{1},{2},{3},{4}"),
                 outcomes("{2}"), "[" + settings(bits, ",") + "]",
                 "[" + settings("[{1},{2},{3},{4}]", ",") + "]"},
                {.settings = folder.write("labels.txt", labels)});
  }
  check_alike(plain_paulis, {outcomes("{6} {7}", true)},
              {.settings = folder.write("bases.txt", outcomes("{4} {5}", true))});
  const CountFileOptions options{.settings = folder.write("labels.txt", photons("{0}"))};
  check_alike(plain_photons, {photons("{1}"), photons("{1}", ",")}, options);
  check_alike(timed_photons, {"counts,time\n" + photons("{1},{2}")}, options);
  CHECK_THAT(reading("1\n2\n3", options), Contains("3 rows of counts, but there are 16 settings"));
}

TEST_CASE("accidentals become a background, and are never subtracted") {
  const auto first = [](const std::string& text, const CountFileOptions& options = {}) {
    const CountedOutcome outcome = groups_of(text, options).at(0).outcomes.at(0);
    CHECK(outcome.count == 600);
    return outcome.background;
  };
  CHECK(first("basis,counts,accidentals\n" + photons("{0},{1},2.5")) == 2.5);
  CHECK(first("basis,counts,time,acc (Hz)\n" + photons("{0},{1},{2},3")) == 1.5);
  const std::string singles = "basis,counts,time,singles A,singles B";
  const Approx expected = Approx(2e4 * 3e4 * 5e-9 / 0.5).epsilon(1e-12);
  CHECK(first(singles + ",window (ns)\n" + photons("{0},{1},{2},2e4,3e4,5")) == expected);
  CHECK(first(singles + "\n" + photons("{0},{1},{2},2e4,3e4"), {.window = 5}) == expected);
  CHECK(first(singles + "\n" + photons("{0},{1},{2},2e4,3e4")) == 0);
  CHECK_THAT(reading(timed_photons, {.window = 5}), Contains("needs the singles"));

  const std::string kwiat = "tomo_input = [[0.5,2e4,3e4,600,1,0,1,0]]\nconf['Window'] = 5\n";
  CHECK(first(kwiat + "conf['DoAccidentalCorrection'] = 1") == expected);
  CHECK(first(kwiat + "conf['DoAccidentalCorrection'] = 0") == 0);
  CHECK(first(R"({"measurement_states": {"H": [1, 0]}, "coincidence_window": [5], "data": [)"
              R"({"basis": ["H", "H"], "integration_time": 0.5, "counts": [2e4, 3e4, 600]}]})") ==
        expected);
}

TEST_CASE("a data file of the Kwiat library takes its conf.txt") {
  const Scratch folder;
  const auto data = folder.write("data.txt", "tomo_input=[[1,0,0,5,6,1,0]]\nintensity=[1]");
  const auto weight = [&](const CountFileOptions& options) {
    return read_counts(data, options).outcomes.at(1).kets.squaredNorm();
  };
  CHECK_THAT(read_counts(data).warnings.at(0), Contains("no conf.txt"));
  CHECK(weight({.settings = folder.write("other.txt", "conf.Efficiency = [1, 4];")}) == 4);
  folder.write("conf.txt", "conf['NDetectors'] = 2\nconf['Efficiency'] = [1, 0.25]");
  CHECK(weight({}) == 0.25);
  CHECK_THAT(read_counts(data).warnings.at(0), Contains("configuration from"));
  folder.write("conf.txt", "conf['NQubits'] = 2");
  CHECK_THROWS_WITH(read_counts(data), Contains("its configuration is not"));
}

}  // namespace qroof::test::lab
