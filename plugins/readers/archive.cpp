#include <fmt/core.h>

#include <qroof/formats/unicode.hpp>
#include <qroof/formats/zip.hpp>
#include <qroof/reader.hpp>
#include <string>
#include <utility>

namespace qroof::formats {
namespace {

InnerFile only_member(ZipReader archive) {
  const Words names = archive.names();
  if (names.size() == 1) return {names[0], archive.read(names[0])};
  if (names.empty()) throw ReadError("the zip archive is empty");
  throw ReadError(fmt::format(
      "the zip archive holds {} files ('{}', '{}'{}) and is no .npz, .xlsx or .ods; unpack it",
      names.size(), excerpt(names[0]), excerpt(names[1]), names.size() > 2 ? ", …" : ""));
}

class ArchiveReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "archive", .summary = "gzip, or a zip archive with one file in it"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    return file.bytes().starts_with(gzip_magic) || file.bytes().starts_with(zip_magic);
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    FileContent content;
    content.members.push_back(file.bytes().starts_with(zip_magic)
                                  ? only_member(ZipReader(file.bytes()))
                                  : InnerFile{"", gunzip(file.bytes())});
    return content;
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::ArchiveReader)
