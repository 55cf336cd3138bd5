// The engine's side of the boundary to a reader. Its InputErrors do not name the file.
#pragma once

#include <qroof/abi_reader.h>

#include <memory>
#include <optional>
#include <qroof/file_content.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

/// A file, or a member of one, as readers are shown it.
class Source {
 public:
  struct Origin {
    std::string name{};
    std::string path{};  ///< empty unless the bytes are those of a regular file
    bool is_sheet = false;
    Index dimension = 0;   ///< of the state, or 0 if unknown
    std::string wanted{};  ///< the variable that the user asked for
  };

  /// `keeper` keeps `bytes` alive.
  Source(std::string_view bytes, std::shared_ptr<const void> keeper, Origin origin);
  static std::shared_ptr<Source> of(std::string bytes, Origin origin);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  /// Decoded once, when first asked for. Empty if the bytes are not text.
  std::optional<std::string_view> text();
  [[nodiscard]] const qroof_file& plain() const { return plain_; }

  std::string caveat;  ///< of a member: why it is read only if the user names it

 private:
  std::string_view bytes_;
  std::shared_ptr<const void> keeper_;
  Origin origin_;
  std::optional<std::string_view> text_;
  std::string decoded_;
  std::string why_no_text_;
  qroof_file plain_;
};

/// What one reader found. It keeps the source and the reader alive.
struct Listing {
  Variables variables{};
  std::vector<std::shared_ptr<Source>> members{};
  Words warnings{};
};

class ReaderProxy {
 public:
  /// `table` is what the plugin offers as QROOF_READER, and `keeper` keeps it loaded.
  ReaderProxy(std::string name, const void* table, std::shared_ptr<const void> keeper);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool recognises(const Source& source) const;
  [[nodiscard]] Listing read(const std::shared_ptr<Source>& source) const;

 private:
  std::string name_;
  const qroof_reader_table* table_;
  std::shared_ptr<const void> keeper_;
};

}  // namespace qroof::io
