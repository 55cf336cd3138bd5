// What `qroof inspect` shows.
#include "engine/io/states/inspection.hpp"

#include <cmath>
#include <string>

#include "engine/analysis/inspect/cut_criteria.hpp"
#include "engine/states/subsystems.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

io::StateSummary summary_of(const std::string& text, const Dims& dims = {}) {
  const Scratch scratch;
  return io::inspect_file(scratch.write("state", text), {.dims = dims}).states.at(0);
}

}  // namespace

TEST_CASE("A Werner state has its known criteria and symmetries") {
  // The singlet with weight p = 0.6.
  const io::StateSummary state = summary_of(".1 0 0 0\n0 .4 -.3 0\n0 -.3 .4 0\n0 0 0 .1");
  REQUIRE(state.cuts.size() == 1);
  CHECK(state.cuts[0].negativity == Approx((3 * 0.6 - 1) / 4));
  CHECK(state.cuts[0].log_negativity == Approx(std::log2(1.4)));
  CHECK(state.cuts[0].realignment_norm == Approx((1 + 3 * 0.6) / 2));
  CHECK(state.spectrum.size() == 4);
  CHECK(state.purity == Approx(0.52));
  CHECK(state.symmetries == Words{"real entries", "X shape", "conserved excitation number",
                                  "permutations of subsystems 0,1", "collective rotations"});
}

TEST_CASE("Only the symmetries that hold are listed") {
  CHECK(summary_of("1 0 0 0 0 0 0 i").symmetries ==
        Words{"X shape", "permutations of subsystems 0,1,2"});
  CHECK(summary_of("0 1 exp(2i*pi/3) 0 exp(4i*pi/3) 0 0 0").symmetries ==
        Words{"conserved excitation number", "cyclic shift of the subsystems"});
  CHECK(summary_of("1 0 0 2i 0 2i 3 0").symmetries ==
        Words{"conserved parity", "permutations of subsystems 0,1"});
  CHECK(summary_of("1 2 3i 4 5 6", {2, 3}).symmetries.empty());
}

TEST_CASE("A ket and its density matrix have the same criteria at every cut") {
  std::mt19937 random(15);
  const Dims dims{2, 3, 2, 2};
  const Matrix ket = some_ket(24, random);
  CHECK(inspect::usual_cuts(4).size() == 7);
  for (const std::vector<Index>& side : inspect::usual_cuts(4)) {
    const inspect::CutCriteria pure = inspect::cut_criteria(ket, dims, side);
    const inspect::CutCriteria mixed = inspect::cut_criteria(as_density_matrix(ket), dims, side);
    CHECK(std::abs(pure.negativity - mixed.negativity) < 1e-12);
    CHECK(std::abs(pure.realignment_norm - mixed.realignment_norm) < 1e-12);
  }
  CHECK(std::abs(summary_of("1 2 3 2 4 6 3 6 9").cuts.at(0).realignment_norm - 1) < 1e-14);
}

TEST_CASE("The manual shows what inspect prints") {
  const Scratch scratch;
  scratch.write("werner.csv",
                ",HH,HV,VV,VH\nHH,.1,0,0,0\nHV,0,.4,0,-.3\nVV,0,0,.1,0\nVH,0,-.3,0,.4\n");
  const Finished shown = run_qroof({"inspect", "werner.csv"}, scratch.path());
  CHECK(shown.exit_code == 0);
  CHECK_THAT(read_file(QROOF_SOURCE_DIR "/docs/input-files.md"),
             Catch::Contains("$ qroof inspect werner.csv\n" + shown.out + "```"));
  CHECK_THAT(run_qroof({"inspect", "werner.csv", "--json"}, scratch.path()).out,
             Catch::Contains(R"("dims":[2,2],"dims_source":"file","rank":4)"));
  CHECK(run_qroof({"inspect", "werner.csv", "--dims", "2,3"}, scratch.path()).exit_code == 2);
}

TEST_CASE("Defects and an open choice are shown, not refused") {
  const io::StateSummary state = summary_of("1.2 0.02\n0 -0.1");
  CHECK(state.needs_repair);
  CHECK(state.trace == Approx(1.1));
  CHECK(state.hermiticity_defect == Approx(0.02));
  CHECK(state.negative_eigenvalue == Approx(0.1).margin(1e-3));

  const io::Inspection two =
      io::inspect_file(samples.parent_path() / "field/measured-beside-target.npz", {});
  CHECK(two.reading.variables.size() == 2);
  CHECK_THAT(io::inspection_json(two).at(0), Catch::Contains("several variables"));
}

}  // namespace qroof::test
