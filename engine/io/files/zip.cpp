#include "engine/io/files/zip.hpp"

#include <minizip/zip.h>

#include <algorithm>
#include <utility>

#include "engine/core/base/errors.hpp"

namespace qroof::io {
namespace {

/// A string behind minizip's file interface.
struct MemoryFile {
  std::string bytes;
  std::size_t position = 0;

  static MemoryFile& of(void* stream) { return *static_cast<MemoryFile*>(stream); }

  static uLong read(void* /*opaque*/, void* stream, void* out, uLong size) {
    MemoryFile& file = of(stream);
    const std::size_t count = file.bytes.copy(static_cast<char*>(out), size, file.position);
    file.position += count;
    return count;
  }

  static uLong write(void* /*opaque*/, void* stream, const void* in, uLong size) {
    MemoryFile& file = of(stream);
    file.bytes.replace(file.position, size, static_cast<const char*>(in), size);
    file.position += size;
    return size;
  }

  static long seek(void* /*opaque*/, void* stream, ZPOS64_T offset, int origin) {
    MemoryFile& file = of(stream);
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += file.position;
    if (origin == ZLIB_FILEFUNC_SEEK_END) offset += file.bytes.size();
    if (offset > file.bytes.size()) return -1;
    file.position = offset;
    return 0;
  }

  zlib_filefunc64_def interface() {
    const auto succeed = [](void*, void*) { return 0; };
    return {[](void* opaque, const void*, int) { return opaque; },
            read,
            write,
            [](void*, void* stream) -> ZPOS64_T { return of(stream).position; },
            seek,
            succeed,
            succeed,
            this};
  }
};

}  // namespace

std::string write_zip(const std::map<std::string, std::string>& entries) {
  MemoryFile file;
  zlib_filefunc64_def interface = file.interface();
  zipFile handle = zipOpen2_64("", APPEND_STATUS_CREATE, nullptr, &interface);
  if (handle == nullptr) throw std::bad_alloc();
  zip_fileinfo info{};
  info.tmz_date.tm_mday = 1;
  info.tmz_date.tm_year = 1980;
  bool written = true;
  for (const auto& [name, content] : entries) {
    constexpr int stored = 0;  // amplitudes hardly compress
    constexpr std::size_t piece = 1 << 30;
    written =
        written && zipOpenNewFileInZip64(handle, name.c_str(), &info, nullptr, 0, nullptr, 0,
                                         nullptr, stored, 0, content.size() > piece) == ZIP_OK;
    for (std::size_t at = 0; written && at < content.size(); at += piece) {
      const auto count = static_cast<unsigned>(std::min(piece, content.size() - at));
      written = zipWriteInFileInZip(handle, &content[at], count) == ZIP_OK;
    }
  }
  if (zipClose(handle, nullptr) != ZIP_OK || !written) {
    throw ComputeError("the archive could not be assembled");
  }
  return std::move(file.bytes);
}

}  // namespace qroof::io
