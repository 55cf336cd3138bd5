#include "workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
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

void Workbook::start_sheet(std::string_view name) {
  check_variable_count(sheets_.size() + 1);
  sheets_.push_back({excerpt(name), "", true});
  row_ = 0;
  column_ = -1;
}

void Workbook::put(Index row, Index column, std::string_view cell) {
  cell = trim(cell);
  if (cell.empty()) return;
  if (sheets_.empty() || std::pair(row, column) <= std::pair(row_, column_) || column < 0) {
    throw ReadError("it is damaged: its cells are out of order");
  }
  const Index separators = row > row_ ? column : column - std::max<Index>(column_, 0);
  bytes_ += row - row_ + separators + cell.size();
  if (++cells_ > max_cells || bytes_ > max_sheet_bytes) {
    throw ReadError(fmt::format("it is too large: the limit is {} cells with {} MiB of text",
                                max_cells, max_sheet_bytes >> 20));
  }
  sheets_.back().bytes.append(row - row_, '\n').append(separators, ';') += quoted_if_needed(cell);
  row_ = row;
  column_ = column;
}

std::vector<InnerFile> Workbook::sheets() && {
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
