// Users' text in a page, a CSV cell, a file name or a terminal, where it must stay text.
#pragma once

#include <string>
#include <string_view>

namespace qroof::pipeline {

/// Valid UTF-8 without control characters other than line ends, if those are to be kept.
std::string printable(std::string_view text, bool keep_lines = false);

/// For HTML and SVG, between tags or in a quoted attribute.
std::string escape_markup(std::string_view text);

/// Quoted where needed, and with a leading ' if a spreadsheet would take it for a formula.
std::string csv_text(std::string_view text);

/// At most 40 letters, digits and hyphens.
std::string file_name_part(std::string_view text);

std::size_t character_count(std::string_view text);

/// Printable, and cut with "…" to at most `characters`.
std::string shortened(std::string_view text, std::size_t characters);

/// "1 point", "2 points"
std::string counted(std::size_t count, std::string_view noun);

}  // namespace qroof::pipeline
