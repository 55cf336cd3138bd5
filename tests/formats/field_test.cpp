// Files as labs have them: what could change the answer is used, or the file is refused.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "engine/io/files/npy.hpp"
#include "engine/io/files/zip.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/subsystems.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

const std::filesystem::path field_files = samples.parent_path() / "field";

/// {0} is the real part and {1} the imaginary part.
std::string table_of(const Matrix& matrix, const char* pattern, const Words& labels = {}) {
  std::string text;
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (!labels.empty()) text += labels[i] + ",";
    for (Index j = 0; j < matrix.cols(); ++j) {
      text += fmt::format(fmt::runtime(pattern), matrix(i, j).real(), matrix(i, j).imag());
    }
    text += "\n";
  }
  return text;
}

std::string npy_from(const std::vector<Matrix>& stack, const formats::Shape& shape,
                     double scale = 1) {
  std::vector<Complex> values;
  for (const Matrix& matrix : stack) {
    for (Index n = 0; n < matrix.size(); ++n) {
      values.push_back(scale * matrix(n / matrix.cols(), n % matrix.cols()));
    }
  }
  return io::write_npy("c16", shape,
                       {reinterpret_cast<const char*>(values.data()), 16 * values.size()});
}

Matrix reordered(const Matrix& rho, const std::vector<Index>& rows,
                 const std::vector<Index>& columns) {
  Matrix moved = rho;
  for (Index n = 0; n < rho.size(); ++n)
    moved(n) = rho(rows[n % rho.rows()], columns[n / rho.rows()]);
  return moved;
}

}  // namespace

TEST_CASE("Files from the field give their concurrence") {
  struct Case {
    const char* file;
    std::vector<double> values;
    const char* variable = "";
  };
  for (const Case& known : std::vector<Case>{
           {"labels-out-of-order.csv", {0.5111771}},
           {"parts-named-r-i.json", {0.5707716}},
           {"parts-titled.txt", {0.6787626}},
           {"v73-utf8-class.mat", {0.6118689}},
           {"v73-hdf5storage.mat", {0.4987926}},
           {"compact-ket.txt", {1.0000000}},
           {"compact-ket-decimals.txt", {0.8000000}},
           {"header-float.mtx", {0.2624828}},
           {"plain.h5", {0.6520818}},
           {"sheet.xlsx", {0.4164129}},
           {"one-member.zip", {0.5425291}},
           {"pauli.csv", {0.6703281}},
           {"time-column.dat", {0.5968623}},
           {"four-indices.npy", {0.7001708}},
           {"fortran-touching.dat", {0.6461740}},
           {"fortran-wrapped.dat", {0.5737942}},
           {"parts-side-by-side.csv", {0.7719647}},
           {"mathematica-continued.m", {0.6112231}},
           {"mathematica-sparse.m", {0.6000000}},
           {"grid-beside-projectors.mat",
            {0.4350256, 0.7014327, 0.5229271, 0.5436035, 0.4855421, 0.6186504},
            "fitted"},
           {"octave-struct.txt", {0.7912974}, "rho"},
           {"octave-struct.txt", {0.2445239}, "ideal.rho"},
           {"octave-cell.txt", {0.2445239, 0.7912974}},
           {"record-beside.npz", {0.1564588}},
           {"data-shape-format.npz", {0.5473694}},
           {"sparse-ket.npz", {0.3265801}},
           {"zip64.npz", {0.4198319}},
       }) {
    INFO(known.file);
    const StateFile file = read_states(field_files / known.file, {.variable = known.variable});
    REQUIRE(file.states.size() == known.values.size());
    for (std::size_t n = 0; n < file.states.size(); ++n) {
      const Matrix& state = file.states[n];
      const Matrix rho = state.cols() == 1 ? as_density_matrix(state / state.norm()) : state;
      CHECK(concurrence_two_qubits(rho) == Approx(known.values[n]).margin(1e-5));
    }
  }
  CHECK(read_states(field_files / "stack-one-bad.npy").states.size() == 3);
  CHECK(read_states(field_files / "grid-beside-projectors.mat", {.variable = "fitted"})
            .labels.at(5) == "1,2");
}

TEST_CASE("Labels put rows and columns in order, and give the dims") {
  std::mt19937 random(11);
  const Matrix rho = some_density_matrix(6, random);
  for (const Words& names : std::vector<Words>{{"00", "01", "02", "10", "11", "12"},
                                               {"|H0>", "|H1>", "|H2>", "|V0>", "|V1>", "|V2>"}}) {
    for (int trial = 0; trial < 10; ++trial) {
      std::vector<Index> rows{0, 1, 2, 3, 4, 5};
      std::shuffle(rows.begin(), rows.end(), random);
      std::vector<Index> columns = rows;
      if (trial % 3 == 1) std::shuffle(columns.begin(), columns.end(), random);
      Words labels;
      std::string header;
      for (const Index n : rows) labels.push_back(names[n]);
      for (const Index n : columns) header += "," + names[n];
      const std::string text =
          header + "\n" +
          table_of(reordered(rho, rows, columns), "{0}{1:+}j,", trial % 3 == 2 ? Words{} : labels);
      INFO(text);
      const StateFile file = read_content(text);
      check_state(file, rho);
      CHECK(file.dims == Dims{2, 3});
    }
  }
  check_state(read_content("HH 0.6\nVV 0.8\nHV 0\nVH 0"), ket_of({0.6, 0, 0, 0.8}));
  check_state(read_content(R"({"basis": ["00", "11", "01", "10"], "psi": [0.6, 0.8, 0, 0]})"),
              ket_of({0.6, 0, 0, 0.8}));
  const Matrix crossed = matrix_of(4, {.1, 0, 0, 0, 0, .2, 0, 0, 0, 0, .3, 0, 0, 0, 0, .4});
  const Words digits{"00", "01", "11", "10"};
  std::string blocks = "Re,00,01,11,10,,Im,00,01,11,10\n";
  for (Index n = 0; n < 4; ++n) {
    blocks += fmt::format("{0},{1},{2},{3},{4},,{0},0,0,0,0\n", digits[n], crossed(n, 0).real(),
                          crossed(n, 1).real(), crossed(n, 2).real(), crossed(n, 3).real());
  }
  for (const std::string& text :
       {blocks, "# basis: HH, HV, VV, VH\n" + table_of(crossed, "{0} "),
        "HH_re,HH_im,HV_re,HV_im,VV_re,VV_im,VH_re,VH_im\n" + table_of(crossed, "{0},{1},")}) {
    INFO(text);
    check_state(read_content(text), reordered(crossed, {0, 1, 3, 2}, {0, 1, 3, 2}));
  }
  const std::string headed = "HH,HV,VH,VV\n" + table_of(crossed, "{0},");
  check_state(read_content("fit\n" + headed + "target\n" + headed, {.variable = "fit"}), crossed);
  CHECK_THAT(refusal_of("Phi+ 1\nPhi- 0\nPsi+ 0\nPsi- 0"), Catch::Contains("entangled basis"));
  CHECK_THAT(refusal_of("HH 1\nHV 0\nHV 0\nVV 0"), Catch::Contains("every basis state once"));
}

TEST_CASE("Dims in a file are used, unless others are given") {
  CHECK(read_states(field_files / "stored-dims.npz").dims == Dims{2, 8});
  CHECK(read_states(field_files / "stored-dims.npz", {.dims = {4, 4}}).dims == Dims{4, 4});
  const std::string ket = "[1, 0, 0, 0, 0, 0]";
  CHECK(read_content("Quantum object: dims=[[2, 3], [1]], type='ket'\n" + ket).dims == Dims{2, 3});
  CHECK(read_content("# dims: 3 x 2\n" + ket).dims == Dims{3, 2});
  const std::string qiskit = "Statevector(" + ket + ",\n dims=(2, 3))";
  CHECK(read_content(qiskit).dims == Dims{3, 2});
  CHECK(read_content(qiskit, {.reverse_qubits = true}).dims == Dims{2, 3});
  const StateFile misfit = read_content(R"({"dims": [2, 2], "psi": )" + ket + "}");
  CHECK(misfit.dims.empty());
  CHECK_THAT(warnings_of(misfit), Catch::Contains("dims, 2,2, do not fit"));
}

TEST_CASE("An imaginary part is known by its content") {
  std::mt19937 random(12);
  const Matrix rho = some_density_matrix(4, random);
  const Matrix other = some_density_matrix(4, random);
  const auto parts = [](const Matrix& matrix, const std::string& re, const std::string& im) {
    return im + "\n" + table_of(matrix, "{1} ") + re + "\n" + table_of(matrix, "{0} ");
  };
  check_state(read_content(parts(rho, "Вещественная часть", "Мнимая часть")), rho);
  check_state(read_content(table_of(rho, "{1} ") + table_of(rho, "{0} ")), rho);
  const std::string two = parts(rho, "fitR =", "fitI =") + parts(other, "raw =", "raw_i =");
  check_state(read_content(two, {.variable = "fit"}), rho);
  check_state(read_content(two, {.variable = "raw"}), other);
  CHECK_THAT(warnings_of(read_content(two, {.variable = "fitR"})),
             Catch::Contains("without its imaginary"));
  check_state(read_content("a = [0.99 0 0 0]\nb = [0 0 0 0.14107]"),
              ket_of({0.99, 0, 0, {0, 0.14107}}));
  check_state(read_content("rho = [.5 0; 0 .5]\nJ = [0 1; -1 0]"), matrix_of(2, {0.5, 0, 0, 0.5}));
}

TEST_CASE("A variable that could be meant keeps another from being taken unasked") {
  std::mt19937 random(13);
  const Matrix rho = some_density_matrix(4, random);
  const std::string target = npy_from({some_density_matrix(4, random)}, {4, 4});
  const auto beside_target = [&](const std::string& other) {
    return io::write_zip({{"target.npy", target}, {"other.npy", other}});
  };
  Matrix with_nan = rho;
  with_nan(1, 1) = NAN;
  for (const std::string& other :
       {npy_from({rho}, {4, 4}, 3000), npy_from({with_nan}, {4, 4}), npy_from({rho}, {2, 4, 4}),
        npy_from({rho, rho, rho, rho, rho, rho}, {2, 3, 4, 4}), io::write_npy("O", {5}, ""),
        std::string("damaged")}) {
    CHECK_THAT(refusal_of(beside_target(other)),
               Catch::Contains("several variables") && Catch::Contains("'other'"));
    CHECK(refusal_of(beside_target(other), {.variable = "target"}) == "accepted");
  }
  for (const std::string& other : {npy_from({Matrix::Identity(4, 4)}, {4, 4}),
                                   io::write_npy("O", {}, ""), io::write_npy_text("note")}) {
    CHECK(refusal_of(beside_target(other)) == "accepted");
  }
}

TEST_CASE("A valid state named rho is taken beside matrices that are no states") {
  std::mt19937 random(21);
  const Matrix rho = some_density_matrix(4, random);
  const Matrix other = some_density_matrix(4, random);
  const auto beside_rho = [&](const std::string& name, double scale) {
    return io::write_zip(
        {{name + ".npy", npy_from({other}, {4, 4}, scale)}, {"rho.npy", npy_from({rho}, {4, 4})}});
  };
  for (const std::string name : {"H", "cov", "rho_raw"}) {
    const StateFile file = read_content(beside_rho(name, 30));
    check_state(file, rho);
    CHECK_THAT(warnings_of(file), Catch::Contains("'rho' as the state, and not '" + name));
  }
  CHECK_THAT(refusal_of(beside_rho("rho_raw", 1)), Catch::Contains("several variables"));
}

TEST_CASE("Labels and dims that change the reading are reported, and labels can be ignored") {
  const auto labelled = [](const Words& labels) {
    return fmt::format(",{0},{1},{2},{3}\n{0},.4,0,0,0\n{1},0,.3,0,0\n{2},0,0,.2,0\n{3},0,0,0,.1",
                       labels[0], labels[1], labels[2], labels[3]);
  };
  for (const Words& labels : {Words{"20", "11", "02", "00"}, {"Phi+", "Phi-", "Psi+", "Psi-"}}) {
    CHECK_THAT(refusal_of(labelled(labels)), Catch::Contains("ignore_labels"));
    CHECK(read_content(labelled(labels), {.ignore_labels = true}).states.at(0)(3, 3) == 0.1);
  }
  const std::string shuffled = labelled({"HH", "HV", "VV", "VH"});
  CHECK_THAT(warnings_of(read_content(shuffled)), Catch::Contains("another order"));
  CHECK(read_content(shuffled, {.ignore_labels = true}).states.at(0)(3, 3) == 0.1);
  CHECK(read_content(labelled({"HH", "HV", "VH", "VV"})).warnings.empty());

  const std::string ket = R"({"psi": [1, 0, 0, 0, 0, 0, 0, 0], "dims": )";
  CHECK_THAT(warnings_of(read_content(ket + "[2, 4]}")),
             Catch::Contains("took the dims 2,4 from the file, where 2,2,2"));
  CHECK_THAT(warnings_of(read_content(ket + "[2, 2, 2]}")), !Catch::Contains("took the dims"));
}

TEST_CASE("Pauli strings may name their qubits") {
  const Matrix bell = matrix_of(4, {.5, 0, 0, .5, 0, 0, 0, 0, 0, 0, 0, 0, .5, 0, 0, .5});
  const Matrix expected = 0.5 * bell + 0.5 * as_density_matrix(ket_of({0, 1, 0, 0}));
  const std::map<std::string, double> means{{"XX", .5}, {"YY", -.5}, {"ZI", .5}, {"IZ", -.5}};
  const auto listed = [&](const std::string& form, const char* between, const char* gap) {
    Words rows;
    for (const char a : std::string("IXYZ")) {
      for (const char b : std::string("IXYZ")) {
        Words factors;
        if (a != 'I') factors.push_back({a, '3'});
        if (b != 'I') factors.push_back({b, '7'});
        const auto mean = means.find({a, b});
        if (factors.empty()) continue;
        rows.push_back(fmt::format(fmt::runtime(form), fmt::format("{}", fmt::join(factors, gap)),
                                   mean == means.end() ? 0 : mean->second));
      }
    }
    return fmt::format("{}", fmt::join(rows, between));
  };
  check_state(read_content("observable,value\nI,1\n" + listed("{},{}", "\n", " ")), expected);
  check_state(read_content(listed("{} {}", "\n", " ")), expected);
  check_state(read_content("setting,expectation,std_err,total_counts\n" +
                           listed("Z0_3 * Z0_7→(1+0j)*{},{},0.01,500", "\n", "")),
              expected);
  check_state(read_content("{" + listed(R"("{}": {})", ",", "*") + "}"), expected);
  check_state(
      read_content(
          "[" +
          listed(
              R"({{"setting": "Z0_3 * Z0_7→(1+0j)*{}", "expectation": {}, "std_err": 0.01, "total_counts": 500}})",
              ",", "") +
          "]"),
      expected);
}

TEST_CASE("Neither probabilities nor a coupling become part of a state") {
  std::string probabilities;
  for (int i = 0; i < 36; ++i) probabilities += fmt::format("{}\n", 0.1 + 0.01 * (i * i % 31));
  CHECK_THAT(refusal_of(probabilities), Catch::Contains("probabilities"));
  CHECK(refusal_of(probabilities, {.dims = {6, 6}}) == "accepted");

  const StateFile file = read_content("rho = [.5 .1; .1 .5]\ncoupling = [0 .1; -.1 0]");
  check_state(file, matrix_of(2, {.5, .1, .1, .5}));
  CHECK_THAT(warnings_of(file), Catch::Contains("and not 'coupling'"));
  check_state(read_content(R"({"psi": [1, 0], "chi2": NaN, "cost": -Infinity})"), ket_of({1, 0}));
}

TEST_CASE("A matrix may have an index for each subsystem") {
  std::mt19937 random(14);
  const Matrix rho = some_density_matrix(12, random);
  const StateFile file = read_content(npy_from({rho}, {2, 3, 2, 2, 3, 2}));
  check_state(file, rho);
  CHECK(file.dims == Dims{2, 3, 2});
  const StateFile stack = read_content(npy_from({rho, rho, rho, rho, rho}, {5, 3, 4, 3, 4}));
  REQUIRE(stack.states.size() == 5);
  check_close(stack.states[4], rho);
  check_state(read_content(npy_from({rho}, {3, 4, 3, 4}), {.dims = {4, 3}}),
              reverse_subsystems(rho, {3, 4}));
}

TEST_CASE("Pauli expectations give the state, in any arrangement") {
  // Of (|00> + i|11>) / √2 with weight 0.8, and |01> with weight 0.2.
  const Matrix rho = matrix_of(4, {.4, 0, 0, {0, -.4}, 0, .2, 0, 0, 0, 0, 0, 0, {0, .4}, 0, 0, .4});
  const std::vector<double> means{1, 0, 0, -.2, 0, 0, .8, 0, 0, .8, 0, 0, .2, 0, 0, .6};
  std::string rows;
  std::string numbered;
  std::string assigned;
  std::string apart;
  std::string json;
  std::string heading = "time";
  std::string square = ",I,X,Y,Z";
  for (std::size_t n = 0; n < means.size(); ++n) {
    const std::string name{"IXYZ"[n / 4], "IXYZ"[n % 4]};
    rows += fmt::format("{} {} 0.01\n", name, means[n]);
    json += fmt::format("{}\"{}\": {}", n == 0 ? '{' : ',', name, means[n]);
    numbered += fmt::format("{},{},{},1000\n", n, name, means[n]);
    assigned += fmt::format("<{}> = {}\n", name, means[n]);
    apart += fmt::format("{},{},{}\n", name[0], name[1], means[n]);
    heading += ",<" + name + ">";
    square += fmt::format("{},{}", n % 4 == 0 ? "\n" + name.substr(0, 1) : "", means[n]);
  }
  for (const std::string& text : {rows, numbered, assigned, apart, json + "}", square,
                                  fmt::format("{}\n2.5,{}", heading, fmt::join(means, ","))}) {
    INFO(text);
    check_state(read_content(text), rho);
  }
  CHECK_THAT(refusal_of("XX 1\nYY -1\nZZ 1"), Catch::Contains("lacks IX"));
}

TEST_CASE("Counts are refused with a pointer to the option for them") {
  for (const std::string& text : std::vector<std::string>{
           read_file(field_files / "counts.csv"), "XX,00,776\nXX,01,305\nXX,10,358\nXX,11,561",
           R"({"XX": {"00": 344, "11": 860}, "ZZ": {"00": 1, "11": 2}})",
           "39 12 32 23 40 107 43 35 24 56 28 50 25 79 65 22"}) {
    INFO(text);
    CHECK_THAT(refusal_of(text), Catch::Contains(option_name("counts", true)));
  }
}

TEST_CASE("Lists and columns as programs write them") {
  check_state(read_content("[1,-1,0,2]"), ket_of({1, -1, 0, 2}));
  check_state(read_content("[[1,0],[0,-1]]", {.operators = true}), matrix_of(2, {1, 0, 0, -1}));
  CHECK(refusal_of("[0,5; 0; 0; 0,5]") != "accepted");
  check_state(read_content("0\n0.6\n0.0\n0.0\n0.8"), ket_of({0.6, 0, 0, 0.8}));
  check_state(read_content("0\n0.6\n0.0\n0.8"), ket_of({0, 0.6, 0, 0.8}));
  check_state(
      read_content(
          "SparseArray[Automatic, {2, 2}, 0, {1, {{0, 2, 3}, {{1}, {2}, {1}}}, {1, I/2, -I/2}}]"),
      matrix_of(2, {1, {0, 0.5}, {0, -0.5}, 0}));
  const StateFile timed = read_content("0 1 0 0 0\n1.5 0.6 0 0 0.8\n3 0 0 0 1");
  REQUIRE(timed.states.size() == 3);
  check_close(timed.states[1], ket_of({0.6, 0, 0, 0.8}));
  CHECK_THAT(refusal_of("1,0,,0,0\n0,0,0,0\n"), Catch::Contains("empty"));
}

}  // namespace qroof::test
