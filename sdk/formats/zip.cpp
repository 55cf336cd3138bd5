// zlib unpacks, but the directory is read here: minizip 1.1 misreads the sizes of zip64 entries.
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <qroof/formats/array.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/refusal.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/formats/zip.hpp>
#include <utility>

namespace qroof::formats {
namespace {

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr bool verifies_checksums = false;  // so that a fuzzer gets past them
#else
constexpr bool verifies_checksums = true;
#endif

[[noreturn]] void refuse_packed_data() { refuse("the packed data is damaged or truncated"); }

[[noreturn]] void refuse_archive() {
  refuse("the zip archive (.npz, .xlsx, .ods or .zip) is damaged or truncated");
}

std::string_view zip_slice(std::string_view bytes, std::uint64_t at, std::uint64_t count) {
  if (at > bytes.size() || count > bytes.size() - at) refuse_archive();
  return bytes.substr(at, count);
}

std::uint64_t little_endian(std::string_view bytes, std::uint64_t at, std::size_t count) {
  const std::string_view field = zip_slice(bytes, at, count);
  std::uint64_t number = 0;
  while (count > 0) number = number << 8 | static_cast<unsigned char>(field[--count]);
  return number;
}

/// The part of a record that has a fixed size.
std::string_view zip_record(std::string_view bytes, std::uint64_t at, std::string_view magic,
                            std::size_t size) {
  const std::string_view record = zip_slice(bytes, at, size);
  if (!record.starts_with(magic)) refuse_archive();
  return record;
}

/// Where the sizes and the offset stand that did not fit into 32 bits.
std::string_view zip64_field(std::string_view extra) {
  while (extra.size() >= 4) {
    const std::string_view field = zip_slice(extra, 4, little_endian(extra, 2, 2));
    if (little_endian(extra, 0, 2) == 1) return field;
    extra.remove_prefix(4 + field.size());
  }
  return {};
}

constexpr int gzip_or_zlib = 32 + MAX_WBITS;
constexpr int bare_deflate = -MAX_WBITS;

/// Hands the unpacked content to `take`, piece by piece, for as long as that returns true.
template <typename Take>
void inflate_stream(std::string_view bytes, int framing, Take take) {
  z_stream stream{};
  if (inflateInit2(&stream, framing) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> end_stream(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::array<char, 1 << 14> chunk;
  for (int status = Z_OK; status != Z_STREAM_END || stream.avail_in > 0;) {
    if (status == Z_STREAM_END) inflateReset(&stream);  // appending to a file starts a new member
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_packed_data();
    if (!take(std::string_view(chunk.data(), chunk.size() - stream.avail_out))) return;
  }
}

}  // namespace

void check_unpacked_size(std::size_t size) {
  if (size <= max_unpacked_bytes) return;
  refuse(fmt::format("the unpacked content is too large: the limit is {} GiB",
                     max_unpacked_bytes >> 30));
}

ZipReader::ZipReader(std::string bytes) : owned_(std::move(bytes)), bytes_(owned_) {
  read_directory();
}

ZipReader::ZipReader(std::string_view bytes) : bytes_(bytes) { read_directory(); }

// The offsets are those of sections 4.3 and 4.5 of PKWARE's APPNOTE.TXT.
void ZipReader::read_directory() {
  constexpr std::size_t end_bytes = 22;
  constexpr std::size_t locator_bytes = 20;
  constexpr std::size_t entry_bytes = 46;
  if (bytes_.size() < end_bytes) refuse_archive();
  const std::size_t end_at = bytes_.rfind("PK\5\6", bytes_.size() - end_bytes);
  const std::string_view end = zip_slice(bytes_, end_at, end_bytes);
  std::uint64_t count = little_endian(end, 10, 2);
  std::uint64_t at = little_endian(end, 16, 4);
  if (end_at >= locator_bytes && bytes_.substr(end_at - locator_bytes).starts_with("PK\6\7")) {
    const std::string_view end64 =
        zip_record(bytes_, little_endian(bytes_, end_at - locator_bytes + 8, 8), "PK\6\6", 56);
    count = little_endian(end64, 32, 8);
    at = little_endian(end64, 48, 8);
  }
  check_variable_count(count);
  for (; count > 0; --count) {
    const std::string_view record = zip_record(bytes_, at, "PK\1\2", entry_bytes);
    const auto field = [&](std::size_t place, std::size_t size) {
      return little_endian(record, place, size);
    };
    Entry entry{field(8, 2), field(10, 2), field(16, 4), field(20, 4), field(24, 4), field(42, 4)};
    const std::string_view name = zip_slice(bytes_, at + entry_bytes, field(28, 2));
    const std::string_view extra = zip_slice(bytes_, at + entry_bytes + name.size(), field(30, 2));
    std::size_t next_wide = 0;
    for (std::uint64_t* number : {&entry.size, &entry.packed_size, &entry.offset}) {
      if (*number != 0xFFFFFFFF) continue;
      *number = little_endian(zip64_field(extra), next_wide, 8);
      next_wide += 8;
    }
    entries_.insert_or_assign(std::string(name), entry);
    at += entry_bytes + name.size() + extra.size() + field(32, 2);
  }
  // A count that is too low would hide entries.
  if (zip_slice(bytes_, at, 4) == "PK\1\2") refuse_archive();
}

std::vector<std::string> ZipReader::names() const {
  std::vector<std::string> names;
  for (const auto& entry : entries_) {
    const std::string& name = entry.first;
    if (name.ends_with('/') || name.starts_with("__MACOSX/") || name.ends_with(".DS_Store")) {
      continue;
    }
    names.push_back(name);
  }
  return names;
}

std::string ZipReader::read(const std::string& name) { return read_start(name, SIZE_MAX); }

std::string ZipReader::read_start(const std::string& name, std::size_t count) {
  if (!contains(name)) refuse(fmt::format("the archive has no entry '{}'", excerpt(name)));
  Entry& entry = entries_.at(name);
  count = std::min<std::uint64_t>(count, entry.size);
  check_unpacked_size(count);
  if (count > entry.counted) {
    check_unpacked_size(unpacked_ + count - entry.counted);
    unpacked_ += count - std::exchange(entry.counted, count);
  }
  if ((entry.flags & 1) != 0) refuse("the zip archive is encrypted; unpack it first");
  if (entry.method != 0 && entry.method != Z_DEFLATED) {
    refuse("the zip archive is packed by another method than deflate; unpack it first");
  }

  constexpr std::size_t header_bytes = 30;
  const std::string_view header = zip_record(bytes_, entry.offset, zip_magic, header_bytes);
  const std::uint64_t name_bytes = little_endian(header, 26, 2);
  const std::uint64_t name_at = entry.offset + header_bytes;
  if (name_bytes != name.size()) refuse_archive();
  const std::string_view packed =
      zip_slice(bytes_, name_at + name_bytes + little_endian(header, 28, 2), entry.packed_size);
  // The stated size may be a lie, so memory is taken only as data arrives.
  std::string content;
  const auto take = [&](std::string_view piece) {
    content += piece.substr(0, count - content.size());
    return content.size() < count;
  };
  if (entry.method == 0) {
    take(packed);
  } else if (count > 0) {
    inflate_stream(packed, bare_deflate, take);
  }
  const auto* const data = reinterpret_cast<const Bytef*>(content.data());
  if (content.size() < count ||
      (verifies_checksums && count == entry.size && crc32_z(0, data, count) != entry.checksum)) {
    refuse_packed_data();
  }
  return content;
}

std::size_t unpacked_size(std::string_view bytes) {
  std::size_t size = 0;
  inflate_stream(bytes, gzip_or_zlib, [&](std::string_view piece) {
    check_unpacked_size(size += piece.size());
    return true;
  });
  return size;
}

std::string gunzip(std::string_view bytes) {
  std::string content;
  content.reserve(unpacked_size(bytes));
  inflate_stream(bytes, gzip_or_zlib, [&](std::string_view piece) {
    content += piece;
    return true;
  });
  return content;
}

}  // namespace qroof::formats
