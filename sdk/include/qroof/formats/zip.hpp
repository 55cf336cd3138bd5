// Zip archives and gzip streams, in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace qroof::formats {

inline constexpr std::string_view zip_magic = "PK\x03\x04";
inline constexpr std::string_view gzip_magic = "\x1F\x8B";

/// All entries that are unpacked count together towards the limit on unpacked size.
class ZipReader {
 public:
  explicit ZipReader(std::string bytes);
  /// `bytes` must outlive it.
  explicit ZipReader(std::string_view bytes);
  ZipReader(const ZipReader&) = delete;
  ZipReader& operator=(const ZipReader&) = delete;

  /// Without folders, and without what macOS adds to an archive.
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool contains(const std::string& name) const { return entries_.contains(name); }
  /// The whole entry, with its checksum verified.
  std::string read(const std::string& name);
  std::string read_start(const std::string& name, std::size_t count);

 private:
  struct Entry {
    std::uint64_t index;
    std::uint64_t size;
    std::size_t counted = 0;  ///< towards the limit, so far
  };

  void open(std::string_view bytes);

  std::string owned_;
  std::shared_ptr<::zip> archive_;
  std::map<std::string, Entry> entries_;
  std::size_t unpacked_ = 0;
};

/// The same entries always give the same bytes.
std::string write_zip(const std::map<std::string, std::string>& entries);

/// Of a gzip or zlib stream, found without taking memory. Refuses a stream that is damaged or over
/// the limit.
std::size_t unpacked_size(std::string_view bytes);
void check_unpacked_size(std::size_t size);
[[noreturn]] void refuse_packed_data();

std::string gunzip(std::string_view bytes);

}  // namespace qroof::formats
