// Reads a file and the files inside it, down to variables.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/io/files/formats.hpp"
#include "engine/io/readers/reader_proxy.hpp"

namespace qroof::io {

struct Unpacked {
  std::string reader{};  ///< of the file itself or, if that is only a wrapping, of the one inside
  Variables variables{};
  Words warnings{};
  std::vector<std::shared_ptr<Source>> innermost{};  ///< the file itself, or each of its sheets
};

using FindReader = std::function<ReaderProxy(Source&)>;

/// The variables of one of several members are named after it. `unpacked` has `reader` and
/// `innermost` as far as they are known even if this throws.
void unpack(const std::shared_ptr<Source>& source, const FindReader& find, Unpacked& unpacked);

/// Throws an InputError with the caveat of a member, or only warns if the user named that member.
void heed_caveat(const std::string& caveat, bool is_named, Words& warnings);

}  // namespace qroof::io
