#include "engine/io/files/zip.hpp"

#include <catch2/catch.hpp>
#include <cstdlib>
#include <ctime>
#include <map>
#include <string>

#include "engine/core/base/errors.hpp"

namespace qroof::test::zip_archives {

const std::map<std::string, std::string> entries{
    {"a.npy", std::string(300, 'a')}, {"empty", ""}, {"ρ", std::string("\0b", 2)}};

TEST_CASE("The same entries give the same zip archive, in every time zone") {
  const std::string bytes = io::write_zip(entries);
  const char* const before = std::getenv("TZ");
  const std::string zone_before = before != nullptr ? before : "";
  for (const char* zone : {"UTC0", "AAA-14", "BBB11CCC,M10.1.0,M3.1.0"}) {
    setenv("TZ", zone, 1);
    tzset();
    CHECK(io::write_zip(entries) == bytes);
  }
  before != nullptr ? setenv("TZ", zone_before.c_str(), 1) : unsetenv("TZ");
  // The first header's time and date: noon of 1 January 1980.
  CHECK(bytes.substr(10, 4) == std::string("\0\x60\x21\0", 4));
  CHECK(formats::ZipReader(io::write_zip({})).names().empty());
}

TEST_CASE("A zip archive with any byte changed gives its content or a refusal") {
  const std::string bytes = io::write_zip(entries);
  formats::ZipReader whole(bytes);
  for (const auto& [name, content] : entries) CHECK(whole.read(name) == content);
  int refusals = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    for (const int bits : {1, 0xFF}) {
      CAPTURE(at, bits);
      std::string damaged = bytes;
      damaged[at] = static_cast<char>(damaged[at] ^ bits);
      try {
        formats::ZipReader archive(damaged);
        for (const auto& [name, content] : entries) {
          const std::string read = archive.read(name);
          REQUIRE(read == content);
        }
      } catch (const InputError&) {
        ++refusals;
      }
    }
    CHECK_THROWS_AS(formats::ZipReader(bytes.substr(0, at)), InputError);
  }
  CHECK(refusals > 600);
}

}  // namespace qroof::test::zip_archives
