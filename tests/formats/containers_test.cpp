// Spreadsheets and HDF5.
#include <string>

#include "engine/io/files/zip.hpp"
#include "engine/io/readers/raw_content.hpp"
#include "tests/formats/reading.hpp"

namespace qroof::test {
namespace {

const std::filesystem::path containers = samples.parent_path() / "containers";

std::string xlsx_of(const std::string& rows, const std::string& prologue = "") {
  return io::write_zip(
      {{"xl/workbook.xml", R"(<workbook><sheet name="Data" r:id="a"/></workbook>)"},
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
             Catch::Contains("sheet 'Data': cell B1: cannot read '#N/A'"));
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

TEST_CASE("A zip archive may hold one file of any format") {
  check_state(read_content(io::write_zip({{"psi.txt", "1 0"}})), ket_of({1, 0}));
  CHECK_THAT(refusal_of(io::write_zip({{"a", "1 0"}, {"b", "0 1"}})),
             Catch::Contains("holds 2 files"));
  std::string nested = "1 0";
  for (int depth = 0; depth < 4; ++depth) nested = io::write_zip({{"a", nested}});
  CHECK_THAT(refusal_of(nested), Catch::Contains("packed too deeply"));
}

}  // namespace qroof::test
