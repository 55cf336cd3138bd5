// Spreadsheets and HDF5.
#include <string>

#include "engine/io/files/zip.hpp"
#include "engine/io/readers/raw_content.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

const std::filesystem::path containers = samples.parent_path() / "containers";

std::string xlsx_of(const std::string& rows, const std::string& prologue = "",
                    const std::string& state = "visible", const std::string& on_load = "0") {
  return io::write_zip(
      {{"xl/workbook.xml", R"(<workbook><sheet name="Data" r:id="a" state=")" + state +
                               R"("/><calcPr fullCalcOnLoad=")" + on_load + R"("/></workbook>)"},
       {"xl/_rels/workbook.xml.rels",
        R"(<r><Relationship Id="a" Target="s.xml"/>)"
        R"(<Relationship Id="b" Type="x/sharedStrings" Target="/t.xml"/></r>)"},
       {"t.xml", "<sst><si><r><t>0.8</t></r><r><t>i</t></r></si><si><t>a;b</t></si></sst>"},
       {"xl/s.xml", prologue + "<sheetData>" + rows + "</sheetData>"}});
}

std::string ods_of(const std::string& rows) {
  return io::write_zip({{"mimetype", "application/vnd.oasis.opendocument.spreadsheet"},
                        {"content.xml", "<table:table>" + rows + "</table:table>"}});
}

}  // namespace

TEST_CASE("The cells of a spreadsheet are read as those of a table") {
  const std::string file = xlsx_of(
      R"(<row><c t="s"><v>1</v></c></row><row r="3"><c r="B3"><f>3/5</f><v>0.6</v></c>)"
      R"(<c><v>0</v></c><c t="inlineStr"><is><t>0</t></is></c><c t="s"><v>0</v></c></row>)");
  check_state(read_content(file), ket_of({0.6, 0, 0, {0, 0.8}}));
  const Scratch scratch;
  const io::RawContent raw = io::read_raw_content(scratch.write("a", file));
  REQUIRE(raw.sheets.size() == 1);
  CHECK(raw.sheets[0].rows == std::vector<Words>{{"a;b"}, {}, {"", "0.6", "0", "0", "0.8i"}});

  check_state(read_content(ods_of(R"(<table-row number-rows-repeated="2"><table-cell value="0.5")"
                                  R"( value-type="float" number-columns-repeated="2"><p>1</p>)"
                                  "</table-cell></table-row>")),
              matrix_of(2, {0.5, 0.5, 0.5, 0.5}));
}

TEST_CASE("A faulty spreadsheet is refused with its place and cause") {
  CHECK_THAT(refusal_of(xlsx_of("<row><c><v>1</v></c><c><f>A1</f></c></row>")),
             Catch::Contains("sheet 'Data': cell B1") && Catch::Contains("never calculated"));
  CHECK_THAT(refusal_of(xlsx_of(R"(<row><c><v>1</v></c><c r="C1"><v>0</v></c></row>)")),
             Catch::Contains("cell C1: the cell before this one is empty"));
  CHECK_THAT(refusal_of(xlsx_of("<row><c>")), Catch::Contains("'xl/s.xml': it is damaged"));
  CHECK_THAT(refusal_of(xlsx_of("", "<!DOCTYPE a []>")), Catch::Contains("DOCTYPE"));
  CHECK_THAT(refusal_of(xlsx_of(R"(<row r="2000000000"><c><v>1</v></c></row>)")),
             Catch::Contains("too large"));
}

TEST_CASE("A spreadsheet or an HDF5 file that is cut short is refused") {
  for (const char* name : {"openpyxl.xlsx", "odfpy.ods", "h5py.h5"}) {
    const std::string whole = read_file(samples / name);
    for (std::size_t size = 10; size < whole.size(); size += whole.size() / 7) {
      INFO(name << " cut to " << size);
      CHECK_THAT(refusal_of(whole.substr(0, size)), Catch::Contains("damaged"));
    }
  }
}

TEST_CASE("HDF5 attributes describe the state, and links lead nowhere else") {
  CHECK(read_states(samples / "h5py.h5").dims == Dims{2, 3});
  CHECK(read_states(containers / "labelled.h5").states.at(0)(3, 3) == 0.3);
  CHECK_THROWS_WITH(read_states(containers / "elsewhere.h5"),
                    Catch::Contains("'measured' (it is a link to another file"));
  CHECK_THROWS_WITH(read_states(containers / "loop.h5"), Catch::Contains("nesting"));
}

TEST_CASE("A formula that was never calculated is not taken for 0") {
  const std::string row = "<row><c><v>1</v></c><c><f>1-1</f><v>0</v></c></row>";
  check_state(read_content(xlsx_of(row)), ket_of({1, 0}));
  CHECK_THAT(refusal_of(xlsx_of(row, "", "visible", "1")), Catch::Contains("never calculated"));
}

TEST_CASE("What a spreadsheet hides is read only if the sheet is named") {
  const std::string cells = "<c><v>1</v></c><c><v>0</v></c></row>";
  const std::string ods_cells =
      "<table-cell><p>1</p></table-cell><table-cell><p>0</p></table-cell></table-row>";
  for (const std::string& file :
       {xlsx_of("<row>" + cells, "", "hidden"), xlsx_of(R"(<row hidden="1">)" + cells),
        xlsx_of(R"(<col min="2" max="2" hidden="true"/><row>)" + cells)}) {
    CHECK_THAT(refusal_of(file), Catch::Contains("hidden"));
    const StateFile named = read_content(file, {.variable = "Data"});
    check_state(named, ket_of({1, 0}));
    CHECK_THAT(warnings_of(named), Catch::Contains("hidden"));
  }
  CHECK_THAT(refusal_of(ods_of(R"(<table-row visibility="filter">)" + ods_cells)),
             Catch::Contains("hidden rows"));
  CHECK_THAT(refusal_of(ods_of(
                 R"(<table-column/><table-column visibility="collapse"/><table-row>)" + ods_cells)),
             Catch::Contains("hidden columns"));
  check_state(read_content(xlsx_of(R"(<row hidden="1"/><row>)" + cells)), ket_of({1, 0}));
}

TEST_CASE("A cell in a far column takes no more room than a near one") {
  const Scratch scratch;
  const io::RawContent raw = io::read_raw_content(scratch.write(
      "far.ods",
      ods_of(
          R"(<table-row number-rows-repeated="1000"><table-cell number-columns-repeated="16000"/>)"
          "<table-cell><p>1</p></table-cell></table-row>")));
  REQUIRE(raw.sheets.at(0).rows.size() == 1000);
  CHECK(raw.sheets[0].rows.back().size() < 10);
}

TEST_CASE("HDF5 is read beside camera frames, through soft links and after a user block") {
  const Matrix rho = read_states(containers / "user-block.h5.gz").states.at(0);
  check_state(read_states(containers / "frames-beside.h5"), rho);
  check_state(read_states(containers / "frames-beside.h5", {.variable = "rho"}), rho);
  for (const char* name : {"/latest", "latest", "/runs/2/rho"})
    check_state(read_states(containers / "soft-link.h5", {.variable = name}), rho);
  CHECK_THROWS_WITH(read_states(containers / "packed.h5"), Catch::Contains("filter 'lzf'"));
  CHECK(read_states(containers / "large.h5").states.at(0)(1023, 1023) == 1.0);
  CHECK_THAT(refusal_of("CDF\x01 and so on"), Catch::Contains("netCDF"));
}

TEST_CASE("A zip archive may hold one file of any format") {
  check_state(read_content(io::write_zip({{"psi.txt", "1 0"}})), ket_of({1, 0}));
  CHECK_THAT(refusal_of(io::write_zip({{"a", "1 0"}, {"b", "0 1"}})),
             Catch::Contains("holds 2 files"));
  std::string nested = "1 0";
  for (int depth = 0; depth < 4; ++depth) nested = io::write_zip({{"a", nested}});
  CHECK_THAT(refusal_of(nested), Catch::Contains("packed too deeply"));
}

}  // namespace qroof::test
