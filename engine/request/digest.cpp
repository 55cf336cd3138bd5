#include "engine/request/digest.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <fstream>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"

namespace qroof::request {

Digest digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.high64, hash.low64};
}

std::string hex(const Digest& digest) {
  return fmt::format("{:016x}{:016x}", digest[0], digest[1]);
}

std::string matrix_fingerprint(const Matrix& matrix) {
  const std::string_view bytes(reinterpret_cast<const char*>(matrix.data()),
                               static_cast<std::size_t>(matrix.size()) * sizeof(Complex));
  return fmt::format("{}x{}:{}", matrix.rows(), matrix.cols(), hex(digest(bytes)));
}

std::string file_fingerprint(const std::filesystem::path& file) {
  std::ifstream in(file, std::ios::binary);
  std::string block(1 << 16, '\0');
  std::string blocks;
  while (in.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    blocks += hex(digest({block.data(), static_cast<std::size_t>(in.gcount())}));
  }
  if (!in.eof()) throw InputError("cannot read " + file.string());
  return hex(digest(blocks));
}

const std::string& engine_fingerprint() {
  const auto of_library_with = [](auto* function) {
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(function), &library);
    return file_fingerprint(library_directory() /
                            std::filesystem::path(library.dli_fname).filename());
  };
  static const std::string fingerprint =
      hex(digest(of_library_with(&file_fingerprint) + of_library_with(&library_directory)));
  return fingerprint;
}

}  // namespace qroof::request
