#include <fmt/core.h>
#include <zlib.h>

#include <array>
#include <memory>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/refusal.hpp>
#include <qroof/formats/zip.hpp>

namespace qroof::formats {
namespace {

/// Hands the unpacked content to `take`, piece by piece.
template <typename Take>
void inflate_stream(std::string_view bytes, Take take) {
  constexpr int gzip_or_zlib = 32 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_or_zlib) != Z_OK) throw std::bad_alloc();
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
    take(std::string_view(chunk.data(), chunk.size() - stream.avail_out));
  }
}

}  // namespace

void check_unpacked_size(std::size_t size) {
  if (size <= max_unpacked_bytes) return;
  refuse(fmt::format("the unpacked content is too large: the limit is {} GiB",
                     max_unpacked_bytes >> 30));
}

void refuse_packed_data() { refuse("the packed data is damaged or truncated"); }

std::size_t unpacked_size(std::string_view bytes) {
  std::size_t size = 0;
  inflate_stream(bytes, [&](std::string_view piece) { check_unpacked_size(size += piece.size()); });
  return size;
}

std::string gunzip(std::string_view bytes) {
  std::string content;
  content.reserve(unpacked_size(bytes));
  inflate_stream(bytes, [&](std::string_view piece) { content += piece; });
  return content;
}

}  // namespace qroof::formats
