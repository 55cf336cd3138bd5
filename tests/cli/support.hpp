#pragma once

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "engine/io/files/npz.hpp"
#include "tests/support/process.hpp"

namespace qroof::test {

using Words = std::vector<std::string>;

inline const char* const two_qubits_of_w = "1/3 0 0 0\n0 1/3 1/3 0\n0 1/3 1/3 0\n0 0 0 0\n";

inline Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

inline std::string save_state(const Scratch& scratch, const Matrix& rho) {
  NpzWriter archive;
  archive.add_matrix("rho", rho);
  archive.write(scratch.path() / "state.npz");
  return scratch.path() / "state.npz";
}

inline nlohmann::json json_of(const Finished& run) {
  INFO(run.out << run.err);
  REQUIRE(run.exit_code == 0);
  return nlohmann::json::parse(run.out);
}

}  // namespace qroof::test
