// Finds the reader for a file, and opens as few plugins as it can.
#pragma once

#include "engine/io/files/formats.hpp"
#include "engine/io/readers/reader_proxy.hpp"

namespace qroof {
class Plugin;
class Registry;
}  // namespace qroof

namespace qroof::io {

ReaderProxy proxy_of(const Plugin& reader);

/// The user's readers are asked first, and then the built-in ones that their index.txt suggests.
ReaderProxy find_reader(Source& source, const Registry& registry);

}  // namespace qroof::io
