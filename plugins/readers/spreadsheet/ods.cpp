// OpenDocument: one part holds all sheets, and a row or a cell may stand for a run of equal ones.
#include <qroof/formats/characters.hpp>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "workbook.hpp"
#include "xml.hpp"

namespace qroof::formats {
namespace {

bool is_cell(std::string_view name) { return is_any(name, {"table-cell", "covered-table-cell"}); }

bool is_folded(const XmlElement& element) {
  return is_any(element["visibility"], {"collapse", "filter"});
}

class OdsParser {
 public:
  void start(const XmlElement& element) {
    if (element.name == "annotation") {
      in_comment_ = true;
    } else if (element.name == "style") {
      style_ = element["name"];
    } else if (element.name == "table-properties" && element["display"] == "false") {
      hidden_styles_.insert(style_);
    } else if (element.name == "table") {
      workbook.start_sheet(element["name"], hidden_styles_.contains(element["style-name"]));
      row_ = column_ = 0;
    } else if (element.name == "table-column") {
      const Index first =
          std::exchange(column_, column_ + count_in(element["number-columns-repeated"], 1));
      if (is_folded(element)) workbook.hide_columns(first, column_);
    } else if (element.name == "table-row") {
      row_repeats_ = count_in(element["number-rows-repeated"], 1);
      column_ = 0;
      is_hidden_row_ = is_folded(element);
    } else if (is_cell(element.name)) {
      start_cell(element);
    } else if (is_any(element.name, {"p", "s", "tab", "line-break"})) {
      text(" ");
    }
  }

  void text(std::string_view piece) {
    if (takes_text_ && !in_comment_) cell_.text += piece;
  }

  void end(std::string_view name) {
    if (name == "annotation") in_comment_ = false;
    if (name == "table-row") end_row();
    if (!is_cell(name)) return;
    takes_text_ = false;
    column_ += cell_.repeats;
    if (cell_.repeats > 0 && !trim(cell_.text).empty()) cells_.push_back(std::exchange(cell_, {}));
  }

  Workbook workbook;

 private:
  struct Run {
    Index column = 0;
    Index repeats = 0;
    std::string text{};
  };

  void start_cell(const XmlElement& element) {
    cell_ = {column_, count_in(element["number-columns-repeated"], 1)};
    const std::string_view type = element["value-type"];
    // The text of a number is only its rounded display.
    if (is_any(type, {"float", "percentage", "currency"})) cell_.text = element["value"];
    if (type == "error") cell_.text = error_mark;
    if (type.empty() && !element["formula"].empty()) cell_.text = uncalculated_mark;
    takes_text_ = cell_.text.empty();
  }

  void end_row() {
    for (Index copy = 0; copy < row_repeats_ && !cells_.empty(); ++copy) {
      for (const Run& run : cells_) {
        for (Index n = 0; n < run.repeats; ++n)
          workbook.put(row_ + copy, run.column + n, run.text, is_hidden_row_);
      }
    }
    row_ += row_repeats_;
    cells_.clear();
  }

  Index row_ = 0;
  Index row_repeats_ = 1;
  Index column_ = 0;
  Run cell_;
  std::vector<Run> cells_;
  bool takes_text_ = false;
  bool in_comment_ = false;
  bool is_hidden_row_ = false;
  std::string style_;
  std::set<std::string, std::less<>> hidden_styles_;  ///< a sheet is hidden by its style
};

}  // namespace

Workbook read_ods(ZipReader& archive) {
  OdsParser parser;
  parse_xml(archive, "content.xml",
            {[&](const XmlElement& element) { parser.start(element); },
             [&](std::string_view name) { parser.end(name); },
             [&](std::string_view piece) { parser.text(piece); }});
  return std::move(parser.workbook);
}

}  // namespace qroof::formats
