// Takes out of a text what is only decoration, so that one grammar serves every notation.
#pragma once

#include <string>
#include <string_view>

namespace qroof::formats {

/// Stands for the \begin of a LaTeX matrix, which ends with "]".
inline constexpr char latex_open = '\x01';

/// Blanks comments and quotes, and rewrites typographic characters and LaTeX markup in ASCII.
/// Every character keeps its line and column.
std::string plain_text(std::string text);

/// Whether plain_text has nothing to do, as for most large files.
bool is_plain_text(std::string_view text);

}  // namespace qroof::formats
