#include "xml.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <exception>
#include <memory>
#include <qroof/file_content.hpp>
#include <qroof/formats/unicode.hpp>

namespace qroof::formats {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlRun {
  XML_Parser parser;
  const XmlHandlers& handlers;
  std::exception_ptr failure{};

  /// An exception must not pass through Expat, which is C.
  template <typename Call>
  static void guarded(void* self, Call call) {
    XmlRun& run = *static_cast<XmlRun*>(self);
    if (run.failure) return;
    try {
      call(run.handlers);
    } catch (...) {
      run.failure = std::current_exception();
      XML_StopParser(run.parser, XML_FALSE);
    }
  }

  static void start(void* self, const char* name, const char** attributes) {
    guarded(self, [&](const XmlHandlers& on) { on.start({without_prefix(name), attributes}); });
  }
  static void end(void* self, const char* name) {
    guarded(self, [&](const XmlHandlers& on) { on.end(without_prefix(name)); });
  }
  static void text(void* self, const char* piece, int length) {
    guarded(self, [&](const XmlHandlers& on) { on.text({piece, piece + length}); });
  }
  /// Its entities could grow without bound, and no spreadsheet program writes one.
  static void doctype(void* self, const char* /*name*/, const char* /*system_id*/,
                      const char* /*public_id*/, int /*has_subset*/) {
    guarded(self, [](const XmlHandlers&) { throw ReadError("it has a DOCTYPE"); });
  }
};

void parse_document(std::string_view document, const XmlHandlers& handlers) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlRun run{parser.get(), handlers};
  XML_SetUserData(parser.get(), &run);
  XML_SetElementHandler(parser.get(), XmlRun::start, XmlRun::end);
  XML_SetCharacterDataHandler(parser.get(), XmlRun::text);
  XML_SetStartDoctypeDeclHandler(parser.get(), XmlRun::doctype);
  for (bool is_last = false; !is_last;) {
    constexpr std::size_t longest_piece = 1 << 26;
    const std::string_view piece = document.substr(0, longest_piece);
    document.remove_prefix(piece.size());
    is_last = document.empty();
    const XML_Status status =
        XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), is_last ? 1 : 0);
    if (run.failure) std::rethrow_exception(run.failure);
    if (status != XML_STATUS_OK) {
      throw ReadError(fmt::format("it is damaged: {} in line {}",
                                  XML_ErrorString(XML_GetErrorCode(parser.get())),
                                  XML_GetCurrentLineNumber(parser.get())));
    }
  }
}

}  // namespace

std::string_view XmlElement::operator[](std::string_view key) const {
  std::string_view value;
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == key) value = pair[1];
  }
  return value;
}

void parse_xml(ZipReader& archive, const std::string& entry, const XmlHandlers& handlers) {
  try {
    parse_document(archive.read(entry), handlers);
  } catch (const ReadError& error) {
    throw ReadError(fmt::format("the spreadsheet's part '{}': {}", excerpt(entry), error.what()));
  }
}

}  // namespace qroof::formats
