#include "engine/io/readers/reader_search.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>
#include <mutex>
#include <qroof/formats/cursor.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/files/files.hpp"

namespace qroof::io {
namespace {

struct ReaderHint {
  std::string reader;
  std::string place;  ///< name, bytes, block or text
  std::string mark;

  [[nodiscard]] bool applies(Source& source) const {
    // Past the longest run of comments that a file is likely to open with.
    constexpr std::size_t first_bytes = 1 << 16;
    if (place == "name") return lowercase(source.origin().name).find(mark) != std::string::npos;
    for (std::size_t at = first_bytes; place == "block"; at *= 2) {
      if (at >= source.bytes().size()) return false;
      if (source.bytes().substr(at).starts_with(mark)) return true;
    }
    const std::string_view content = place == "text" ? source.text().value_or("") : source.bytes();
    return content.substr(0, first_bytes).find(mark) != std::string_view::npos;
  }
};

std::string unescaped(std::string_view mark) {
  std::string bytes;
  for (Cursor in{mark}; !in.done();) {
    unsigned char byte = 0;
    if (in.rest().size() >= 4 && in.take("\\x")) {
      std::from_chars(&mark[in.at], &mark[in.at] + 2, byte, 16);
      in.at += 2;
    } else {
      byte = mark[in.at++];
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::vector<ReaderHint> read_hints() {
  const std::string text =
      read_whole_file(builtin_directory(PluginKind::reader) / "index.txt", 1 << 16);
  std::vector<ReaderHint> hints;
  for (Cursor in{text}; !in.done(); in.next_line()) {
    const auto word = [&] {
      in.skip(" ");
      return std::string(in.take_while([](char c) { return !is_one_of(c, " \n"); }));
    };
    if (in.peek() != '#' && !in.at_line_end()) hints.push_back({word(), word(), unescaped(word())});
  }
  return hints;
}

/// Opened once, and never unloaded: HDF5 has handlers that run at exit.
const Plugin& builtin_reader(const std::string& name) {
  static std::mutex mutex;
  static auto* const opened = new std::map<std::string, Plugin>;
  const std::lock_guard lock(mutex);
  return opened->try_emplace(name, builtin_directory(PluginKind::reader) / (name + ".so"))
      .first->second;
}

}  // namespace

ReaderProxy proxy_of(const Plugin& reader) {
  return {reader.info().name, reader.find_table(QROOF_READER), std::make_shared<Plugin>(reader)};
}

ReaderProxy find_reader(Source& source, const Registry& registry) {
  if (source.bytes().empty()) throw InputError("the file is empty");
  for (const Plugin& plugin : registry.user_plugins(PluginKind::reader)) {
    try {
      if (ReaderProxy reader = proxy_of(plugin); reader.recognises(source)) return reader;
    } catch (const InputError& error) {
      throw InputError(fmt::format("reader '{}': {}", plugin.info().name, error.what()));
    }
  }
  static const std::vector<ReaderHint> hints = read_hints();
  for (const ReaderHint& hint : hints) {
    if (!hint.applies(source)) continue;
    ReaderProxy reader = proxy_of(builtin_reader(hint.reader));
    if (reader.recognises(source)) return reader;
  }
  throw InputError("no reader knows its format");
}

}  // namespace qroof::io
