#include "workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/reader.hpp>
#include <utility>

namespace qroof::formats {
namespace {

// A few bytes can repeat a cell or name a far one, so the size of the file bounds none of these.
constexpr Index max_cells = max_entries / 16;
constexpr std::size_t max_sheet_bytes = max_unpacked_bytes / 8;

std::string quoted_if_needed(std::string_view cell) {
  const bool quote = cell.find_first_of(";\"") != std::string_view::npos;
  std::string text;
  for (const char c : cell) {
    if (c == '"') text += c;
    text += is_one_of(c, "\n\r\t") ? ' ' : c;
  }
  return quote ? '"' + text + '"' : text;
}

class SpreadsheetReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "spreadsheet", .summary = "Excel's .xlsx and OpenDocument's .ods"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    if (!file.bytes().starts_with(zip_magic)) return false;
    ZipReader archive(file.bytes());
    constexpr std::string_view ods_type = "application/vnd.oasis.opendocument.spreadsheet";
    return archive.contains("xl/workbook.xml") ||
           (archive.contains("mimetype") &&
            archive.read_start("mimetype", ods_type.size()) == ods_type);
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    ZipReader archive(file.bytes());
    Workbook workbook =
        archive.contains("xl/workbook.xml") ? read_xlsx(archive) : read_ods(archive);
    FileContent content{.members = std::move(workbook).sheets()};
    if (content.members.empty()) throw ReadError("the spreadsheet is empty");
    return content;
  }
};

}  // namespace

void Workbook::start_sheet(std::string_view name, bool is_hidden) {
  finish_sheet();
  check_variable_count(sheets_.size() + 1);
  sheets_.push_back({excerpt(name), "", true, is_hidden ? "it is hidden" : ""});
}

void Workbook::hide_columns(Index first, Index end) {
  if (!hidden_columns_.empty() && first < hidden_columns_.back().second)
    throw ReadError("it is damaged: its columns are out of order");
  hidden_columns_.emplace_back(first, end);
}

void Workbook::count_bytes(std::size_t bytes) {
  bytes_ += bytes;
  if (all_cells_ > max_cells || all_rows_ > max_cells || bytes_ > max_sheet_bytes) {
    throw ReadError(fmt::format("it is too large: the limit is {} cells with {} MiB of text",
                                max_cells, max_sheet_bytes >> 20));
  }
}

void Workbook::put(Index row, Index column, std::string_view cell, bool is_in_hidden_row) {
  cell = trim(cell);
  if (cell.empty()) return;
  const Cell last = cells_.empty() ? Cell{0, -1, 0} : cells_.back();
  if (sheets_.empty() || std::pair(row, column) <= std::pair(last.row, last.column) || column < 0) {
    throw ReadError("it is damaged: its cells are out of order");
  }
  ++all_cells_;
  all_rows_ += row - last.row;
  count_bytes(cell.size());
  texts_ += quoted_if_needed(cell);
  cells_.push_back({row, column, texts_.size()});

  std::string& caveat = sheets_.back().caveat;
  if (!caveat.empty()) return;
  const auto run =
      std::partition_point(hidden_columns_.begin(), hidden_columns_.end(),
                           [&](const auto& hidden) { return hidden.second <= column; });
  if (is_in_hidden_row) caveat = fmt::format("it has hidden rows, the first being {}", row + 1);
  if (run != hidden_columns_.end() && run->first <= column)
    caveat = fmt::format("it has hidden columns, the first being number {}", column + 1);
}

void Workbook::finish_sheet() {
  // A wider run of empty columns is narrowed to this, so that a far cell costs no more than a near
  // one.
  constexpr Index widest_gap = 8;
  std::map<Index, Index> places;
  for (const Cell& cell : cells_) places[cell.column];
  std::pair<Index, Index> previous{-1, -1};
  for (auto& [column, place] : places) {
    place = previous.second + std::min(column - previous.first, widest_gap + 1);
    previous = {column, place};
  }
  // Cells along a diagonal still leave a square of empty ones.
  Index spare_cells = max_cells + 2 * std::ssize(cells_);
  Cell last{0, 0, 0};
  for (const Cell& cell : cells_) {
    const Index place = places[cell.column];
    const Index separators = cell.row > last.row ? place : place - last.column;
    if ((spare_cells -= separators) < 0)
      throw ReadError("it is too large: its cells are scattered among millions of empty ones");
    count_bytes(cell.row - last.row + separators);
    sheets_.back()
        .bytes.append(cell.row - last.row, '\n')
        .append(separators, ';')
        .append(texts_, last.end, cell.end - last.end);
    last = {cell.row, place, cell.end};
  }
  cells_ = {};
  texts_.clear();
  hidden_columns_.clear();
}

std::vector<InnerFile> Workbook::sheets() && {
  finish_sheet();
  std::erase_if(sheets_, [](const InnerFile& sheet) { return sheet.bytes.empty(); });
  return std::move(sheets_);
}

Index count_in(std::string_view text, Index otherwise) {
  if (text.empty()) return otherwise;
  int count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error == std::errc{} && end == text.data() + text.size() && count >= 0) return count;
  throw ReadError(fmt::format("it is damaged: '{}' is no count or index", excerpt(text)));
}

}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::SpreadsheetReader)
