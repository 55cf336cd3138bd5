#include <dlfcn.h>
#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <climits>
#include <qroof/formats/array.hpp>
#include <qroof/formats/refusal.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/formats/zip.hpp>
#include <stdexcept>
#include <tuple>
#include <utility>

// libzip is loaded at its first use: it brings OpenSSL along, which adds a fifth to a small run.
#define LIBZIP(name) reinterpret_cast<decltype(&(name))>(libzip_symbol(#name))

namespace qroof::formats {
namespace {

/// The module beside the engine links to the right libzip, which in a wheel has another name.
void* open_libzip() {
  void* library = nullptr;
  if (void* core = dlopen(QROOF_CORE_FILE, RTLD_LAZY | RTLD_NOLOAD)) {
    std::array<char, PATH_MAX> folder{};
    dlinfo(core, RTLD_DI_ORIGIN, folder.data());
    dlclose(core);
    library = dlopen((std::string(folder.data()) + "/qroof/modules/zip.so").c_str(), RTLD_NOW);
  }
  if (library == nullptr) library = dlopen(QROOF_LIBZIP_FILE, RTLD_NOW);
  if (library == nullptr) refuse(fmt::format("zip archives need libzip: {}", dlerror()));
  return library;
}

void* libzip_symbol(const char* name) {
  static void* const library = open_libzip();
  if (void* symbol = dlsym(library, name)) return symbol;
  refuse(fmt::format("zip archives need a newer libzip: this one lacks {}", name));
}

template <class Object, class Result>
auto owned(Object* object, Result (*release)(Object*)) {
  return std::unique_ptr<Object, Result (*)(Object*)>(object, release);
}

/// Null if that fails. `source` stays the caller's too.
auto open_archive(zip_source_t* source, int flags) {
  if (source == nullptr) throw std::bad_alloc();
  auto archive = owned(LIBZIP(zip_open_from_source)(source, flags, nullptr), LIBZIP(zip_discard));
  if (archive) LIBZIP(zip_source_keep)(source);
  return archive;
}

auto source_of(std::string_view bytes) {
  return owned(LIBZIP(zip_source_buffer_create)(bytes.data(), bytes.size(), 0, nullptr),
               LIBZIP(zip_source_free));
}

[[noreturn]] void refuse_archive() {
  refuse("the zip archive (.npz, .xlsx, .ods or .zip) is damaged or truncated");
}

}  // namespace

ZipReader::ZipReader(std::string bytes) : owned_(std::move(bytes)) { open(owned_); }

ZipReader::ZipReader(std::string_view bytes) { open(bytes); }

void ZipReader::open(std::string_view bytes) {
  auto archive = open_archive(source_of(bytes).get(), ZIP_RDONLY);
  if (!archive || bytes.empty()) refuse_archive();
  archive_ = std::move(archive);
  const auto count = static_cast<std::size_t>(LIBZIP(zip_get_num_entries)(archive_.get(), 0));
  check_variable_count(count);
  for (std::size_t index = 0; index < count; ++index) {
    zip_stat_t about{};
    if (LIBZIP(zip_stat_index)(archive_.get(), index, ZIP_FL_ENC_RAW, &about) != 0) {
      refuse_archive();
    }
    entries_.insert_or_assign(about.name, Entry{index, about.size});
  }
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
  const auto file =
      owned(LIBZIP(zip_fopen_index)(archive_.get(), entry.index, 0), LIBZIP(zip_fclose));
  if (!file) {
    const int cause = LIBZIP(zip_error_code_zip)(LIBZIP(zip_get_error)(archive_.get()));
    if (cause == ZIP_ER_NOPASSWD || cause == ZIP_ER_ENCRNOTSUPP) {
      refuse("the zip archive is encrypted; unpack it first");
    }
    if (cause != ZIP_ER_COMPNOTSUPP) refuse_archive();
    refuse("the zip archive is packed by another method than deflate; unpack it first");
  }

  // The stated size may be a lie, so memory is taken only as data arrives.
  const auto read_piece = LIBZIP(zip_fread);
  std::string content;
  std::array<char, 1 << 16> piece;
  while (content.size() < count) {
    const auto got =
        read_piece(file.get(), piece.data(), std::min(piece.size(), count - content.size()));
    if (got <= 0) refuse_packed_data();
    content.append(piece.data(), static_cast<std::size_t>(got));
  }
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION  // so that a fuzzer gets past the checksums
  // libzip compares the checksum when it meets the end.
  if (count == entry.size && read_piece(file.get(), piece.data(), 1) != 0) refuse_packed_data();
#endif
  return content;
}

std::string write_zip(const std::map<std::string, std::string>& entries) {
  const auto require = [](bool done) {
    if (!done) throw std::runtime_error("the archive could not be assembled");
  };
  const auto memory = source_of({});
  auto archive = open_archive(memory.get(), ZIP_TRUNCATE);
  require(archive != nullptr);
  for (const auto& [name, content] : entries) {
    auto source = source_of(content);
    const zip_int64_t index = LIBZIP(zip_file_add)(archive.get(), name.c_str(), source.get(), 0);
    require(index >= 0);
    std::ignore = source.release();  // It is the archive's now.
    // Noon of 1 January 1980, which every time zone has. Amplitudes hardly compress.
    constexpr zip_uint16_t time = 12 << 11;
    constexpr zip_uint16_t date = 1 << 5 | 1;
    require(LIBZIP(zip_file_set_dostime)(archive.get(), index, time, date, 0) == 0 &&
            LIBZIP(zip_set_file_compression)(archive.get(), index, ZIP_CM_STORE, 0) == 0);
  }
  require(LIBZIP(zip_close)(archive.get()) == 0);
  std::ignore = archive.release();
  // libzip writes nothing for no entries. An empty archive is its end record alone.
  if (entries.empty()) return std::string("PK\5\6").append(18, '\0');
  zip_stat_t about{};
  require(LIBZIP(zip_source_stat)(memory.get(), &about) == 0 &&
          LIBZIP(zip_source_open)(memory.get()) == 0);
  std::string bytes(about.size, '\0');
  require(LIBZIP(zip_source_read)(memory.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  return bytes;
}

}  // namespace qroof::formats
