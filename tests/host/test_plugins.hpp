#pragma once

#include <string>

namespace qroof::test {

/// The file of a plugin that is built for the tests alone.
inline std::string test_plugin(const std::string& name) {
  return QROOF_BINARY_DIR "/tests/plugins/" + name + ".so";
}

}  // namespace qroof::test
