// What a file holds, whatever its container, before any of it is taken for a state.
#pragma once

#include <filesystem>
#include <qroof/file_content.hpp>
#include <string>
#include <vector>

#include "engine/io/files/formats.hpp"

namespace qroof {
class Registry;
}

namespace qroof::io {

struct Sheet {
  std::string name;
  /// One for each line, with its cells trimmed and unquoted. A blank line has none.
  std::vector<std::vector<std::string>> rows;
  std::string caveat{};  ///< why it is read only if the user names it
};

struct RawContent {
  std::string reader{};  ///< for gzip and zip, that of the file inside
  std::string text{};    ///< decoded, if the file is text
  /// One for plain text, split at tabs, ";", "," or else blanks; or those of a spreadsheet.
  std::vector<Sheet> sheets{};
  Variables variables{};
  std::string problem{};  ///< why a text or a sheet gave no variables; it does not name the file
};

/// Throws an InputError that names the file.
RawContent read_raw_content(const std::filesystem::path& file, const Registry* registry = nullptr,
                            const std::string& wanted = "");

/// The same for bytes in memory. Its InputErrors name no file.
RawContent raw_content_of(std::string bytes, const Registry* registry);

}  // namespace qroof::io
