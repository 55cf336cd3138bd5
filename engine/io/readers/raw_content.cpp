#include "engine/io/readers/raw_content.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <qroof/formats/cursor.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/state_reading.hpp"

namespace qroof::io {
namespace {

/// The first of tab, ";" and "," that stands outside quotes in most lines with a digit.
char cell_separator(std::string_view text) {
  for (const char separator : {'\t', ';', ','}) {
    Index lead = 0;
    for (Cursor in{text}; !in.done(); in.next_line()) {
      const std::string_view line = trim(in.rest_of_line());
      if (!has_digit(line) || is_one_of(line[0], "#%")) continue;
      bool quoted = false;
      const auto separates = [&](char c) {
        return !(quoted = quoted != (c == '"')) && c == separator;
      };
      lead += std::any_of(line.begin(), line.end(), separates) ? 1 : -1;
    }
    if (lead > 0) return separator;
  }
  return ' ';
}

Words split_line(std::string_view line, char separator) {
  if (trim(line).empty()) return {};
  if (separator == ' ') line = trim(line);
  Words cells(1);
  bool quoted = false;
  for (Cursor in{line}; !in.done();) {
    if (quoted && in.take("\"\"")) {
      cells.back() += '"';
    } else if (in.take('"')) {
      quoted = !quoted;
    } else if (!quoted && (separator == ' ' ? in.skip(" \t") : in.take(separator))) {
      cells.emplace_back();
    } else {
      cells.back() += line[in.at++];
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  return cells;
}

Sheet split_text(std::string name, std::string_view text, char separator) {
  Sheet sheet{std::move(name), {}};
  for (Cursor in{text}; !in.done(); in.next_line()) {
    sheet.rows.push_back(split_line(in.rest_of_line(), separator));
  }
  return sheet;
}

RawContent content_of(const std::shared_ptr<Source>& source, const Registry* registry) {
  RawContent content;
  Unpacked unpacked;
  try {
    unpack(source, readers_of(registry), unpacked);
    content.variables = std::move(unpacked.variables);
  } catch (const InputError& error) {
    content.problem = error.what();
  }
  content.reader = unpacked.reader;
  for (const std::shared_ptr<Source>& part : unpacked.innermost) {
    if (part->origin().is_sheet) {
      content.sheets.push_back(split_text(part->origin().name, part->bytes(), ';'));
      content.sheets.back().caveat = part->caveat;
    } else if (const auto text = part->text(); text && unpacked.innermost.size() == 1) {
      content.text = *text;
      if (content.reader == "text") {
        content.sheets.push_back(split_text("", *text, cell_separator(*text)));
      }
    }
  }
  if (!content.problem.empty() && content.text.empty() && content.sheets.empty()) {
    throw InputError(content.problem);
  }
  return content;
}

}  // namespace

RawContent read_raw_content(const std::filesystem::path& file, const Registry* registry,
                            const std::string& wanted) {
  const std::shared_ptr<Source> source = open_source(file, 0, wanted);
  try {
    return content_of(source, registry);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

RawContent raw_content_of(std::string bytes, const Registry* registry) {
  return content_of(Source::of(std::move(bytes), {}), registry);
}

}  // namespace qroof::io
