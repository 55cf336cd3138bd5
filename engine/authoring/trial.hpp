// One check is a function that returns what it measured, or throws what is wrong.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "engine/authoring/check.hpp"

namespace qroof::authoring {

struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline Verdict trial(const std::string& subject, const std::string& name,
                     const std::function<std::string()>& check) {
  try {
    return {subject, name, true, check()};
  } catch (const std::runtime_error& fault) {
    return {subject, name, false, fault.what()};
  }
}

}  // namespace qroof::authoring
