// The events of an XML document, from Expat. Names come without their namespace prefix.
#pragma once

#include <functional>
#include <qroof/formats/zip.hpp>
#include <string>
#include <string_view>

namespace qroof::formats {

struct XmlElement {
  std::string_view name;
  const char** attributes;  ///< names and values in turn, up to a null

  /// The last of that name; empty if there is none.
  [[nodiscard]] std::string_view operator[](std::string_view key) const;
};

/// They may throw.
struct XmlHandlers {
  std::function<void(const XmlElement&)> start = [](const XmlElement&) {};
  std::function<void(std::string_view name)> end = [](std::string_view) {};
  std::function<void(std::string_view text)> text = [](std::string_view) {};
};

/// Throws a ReadError that names the entry if that is missing or damaged.
void parse_xml(ZipReader& archive, const std::string& entry, const XmlHandlers& handlers);

}  // namespace qroof::formats
