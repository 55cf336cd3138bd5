// The reader of last resort: whatever no other reader knows is taken for tables or lists.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <qroof/formats/plain_text.hpp>
#include <qroof/formats/sheet_marks.hpp>
#include <qroof/reader.hpp>
#include <string>
#include <utility>

#include "dialects.hpp"
#include "headings.hpp"
#include "mathematica.hpp"

namespace qroof::formats {
namespace {

/// Formats that people may well try, and what to do instead.
void refuse_foreign_format(std::string_view bytes) {
  constexpr std::string_view pickle =
      "a Python pickle, which is never loaded since it can run code; save the array with np.save "
      "(from QuTiP: np.save(file, rho.full()))";
  constexpr std::string_view netcdf = "classic netCDF; save it as netCDF-4, which is HDF5";
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> foreign{{
      {"\x80\x02", pickle},
      {"\x80\x03", pickle},
      {"\x80\x04", pickle},
      {"\x80\x05", pickle},
      {"Octave-1-", "in Octave's binary format; use save -v7 or save -text"},
      {"\xD0\xCF\x11\xE0", "an old or encrypted Office document; save it as .xlsx or CSV"},
      {"CDF\x01", netcdf},
      {"CDF\x02", netcdf},
      {"CDF\x05", netcdf},
      {"%PDF-", "a PDF; copy the matrix into a text file"},
      {"MATLAB ", "a MAT file that is damaged or cut short"},
  }};
  for (const auto& [magic, advice] : foreign) {
    if (!bytes.starts_with(magic)) continue;
    if (magic == "MATLAB " && bytes.substr(0, 20).find("MAT-file") == bytes.npos) continue;
    throw ReadError(fmt::format("the file is {}", advice));
  }
}

/// "cell C3"
std::string describe_cell(std::string_view sheet, std::size_t offset) {
  const std::string_view before = sheet.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  std::string letters;
  for (Index n = std::count(line.begin(), line.end(), ';'); n >= 0; n = n / 26 - 1) {
    letters.insert(letters.begin(), static_cast<char>('A' + n % 26));
  }
  return fmt::format("cell {}{}", letters, 1 + std::count(before.begin(), before.end(), '\n'));
}

class TextReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "text", .summary = "Tables, and arrays as programs print or take them"};
  }

  [[nodiscard]] bool recognises(const InputFile& /*file*/) const override { return true; }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    refuse_foreign_format(file.bytes());
    std::string_view text = file.text();
    FileContent content;
    const Dims dims = stated_dims(text, content.warnings);
    std::string plain;
    if (!is_plain_text(text)) {
      plain =
          plain_text(has_continued_lines(text) ? join_continued_lines(text) : std::string(text));
      text = plain;
    }
    try {
      for (NamedArray& found : read_in_any_dialect(text, file, content.warnings)) {
        found.array.dims = dims;
        apply_commented_labels(file.text(), found.array);
        content.variables.push_back(loaded_variable(found.name, std::move(found.array)));
      }
    } catch (const TextError& error) {
      if (!file.is_sheet()) throw with_place(text, error);
      throw ReadError(fmt::format("{}: {}{}", describe_cell(text, error.offset), error.what(),
                                  advice_on_cell(error.what())));
    }
    return content;
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::TextReader)
