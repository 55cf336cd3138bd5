// Office Open XML: a list of sheets, a table of strings that they share, and a part for each sheet.
#include <map>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>
#include <string>
#include <utility>

#include "workbook.hpp"
#include "xml.hpp"

namespace qroof::formats {
namespace {

/// Gathers the text of a cell or of a shared string.
struct CellText {
  std::string text;
  bool is_open = false;
  bool is_phonetic = false;  ///< a guide to pronunciation, and no part of the text

  void mark(std::string_view element, bool opens) {
    if (element == "rPh") is_phonetic = opens;
    if (element == "t" || element == "v") is_open = opens && !is_phonetic;
  }
  void add(std::string_view piece) {
    if (is_open) text += piece;
  }
};

Words shared_strings(ZipReader& archive, const std::string& part) {
  Words strings;
  CellText item;
  const auto end = [&](std::string_view name) {
    item.mark(name, false);
    if (name == "si") strings.push_back(std::exchange(item.text, {}));
    checked_size({std::ssize(strings)});
  };
  parse_xml(archive, part,
            {[&](const XmlElement& element) { item.mark(element.name, true); }, end,
             [&](std::string_view piece) { item.add(piece); }});
  return strings;
}

/// 2 for "C7".
Index column_in(std::string_view reference) {
  constexpr std::size_t most_letters = 3;
  const std::string letters = lowercase(Cursor{reference}.take_while(is_letter));
  if (letters.size() > most_letters) throw ReadError("it is damaged: a cell has no valid place");
  Index column = 0;
  for (const char letter : letters) column = 26 * column + (letter - 'a' + 1);
  return column - 1;
}

bool is_true(std::string_view attribute) { return attribute == "1" || attribute == "true"; }

/// A program that cannot calculate asks for that `on_load`, and saves 0 for each formula.
void read_worksheet(ZipReader& archive, const std::string& part, const Words& strings, bool on_load,
                    Workbook& workbook) {
  Index row = -1;
  Index column = -1;
  std::string type;
  bool has_formula = false;
  bool is_hidden = false;
  CellText cell;
  const auto start = [&](const XmlElement& element) {
    cell.mark(element.name, true);
    if (element.name == "row") {
      row = count_in(element["r"], row + 2) - 1;
      column = -1;
      is_hidden = is_true(element["hidden"]);
    } else if (element.name == "col" && is_true(element["hidden"])) {
      workbook.hide_columns(count_in(element["min"], 1) - 1, count_in(element["max"], 1));
    } else if (element.name == "c") {
      column = element["r"].empty() ? column + 1 : column_in(element["r"]);
      type = element["t"];
      has_formula = false;
      cell.text.clear();
    } else if (element.name == "f") {
      has_formula = true;
    }
  };
  const auto end = [&](std::string_view name) {
    cell.mark(name, false);
    if (name != "c") return;
    const auto put = [&](std::string_view text) { workbook.put(row, column, text, is_hidden); };
    if (cell.text.empty() || (has_formula && on_load && cell.text == "0")) {
      if (has_formula && (type != "str" || on_load)) put(uncalculated_mark);
    } else if (type == "s") {
      const Index index = count_in(cell.text, 0);
      if (index >= std::ssize(strings)) throw ReadError("it is damaged: a string is missing");
      put(strings[index]);
    } else if (type == "b") {
      put(cell.text == "0" ? "FALSE" : "TRUE");
    } else {
      put(type == "e" ? error_mark : cell.text);
    }
  };
  parse_xml(archive, part, {start, end, [&](std::string_view piece) { cell.add(piece); }});
}

}  // namespace

Workbook read_xlsx(ZipReader& archive) {
  std::map<std::string, std::string, std::less<>> parts;
  std::string strings_part;
  const auto add_part = [&](const XmlElement& element) {
    if (element.name != "Relationship") return;
    const std::string target(element["Target"]);
    const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    if (element["Type"].ends_with("/sharedStrings")) strings_part = part;
    parts.emplace(element["Id"], part);
  };
  parse_xml(archive, "xl/_rels/workbook.xml.rels", {add_part});

  struct ListedSheet {
    std::string name;
    std::string part;
    bool is_hidden;
  };
  std::vector<ListedSheet> sheets;
  bool calculates_on_load = false;
  const auto add_sheet = [&](const XmlElement& element) {
    if (element.name == "calcPr") calculates_on_load = is_true(element["fullCalcOnLoad"]);
    if (element.name != "sheet") return;
    const auto part = parts.find(element["id"]);
    if (part == parts.end()) throw ReadError("it is damaged: a sheet is missing");
    sheets.push_back({std::string(element["name"]), part->second,
                      is_any(element["state"], {"hidden", "veryHidden"})});
    // Each part once, so that the limit on unpacked size also bounds the time.
    std::erase_if(parts, [&](const auto& other) { return other.second == sheets.back().part; });
  };
  parse_xml(archive, "xl/workbook.xml", {add_sheet});

  const Words strings = strings_part.empty() ? Words{} : shared_strings(archive, strings_part);
  Workbook workbook;
  for (const auto& [name, part, is_hidden] : sheets) {
    workbook.start_sheet(name, is_hidden);
    read_worksheet(archive, part, strings, calculates_on_load, workbook);
  }
  return workbook;
}

}  // namespace qroof::formats
