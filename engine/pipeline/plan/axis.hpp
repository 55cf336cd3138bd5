// One key of a sweep with its values. A range makes each value when asked, and takes no memory.
#pragma once

#include <string>
#include <vector>

#include "engine/states/described/node.hpp"

namespace qroof::pipeline {

using namespace described;

/// In a whole pipeline.
inline constexpr std::size_t max_points = 10'000'000;

class Axis {
 public:
  /// From an entry of `sweep`, whose places have their names.
  explicit Axis(const Value& entry);
  Axis(std::string key, std::vector<Node> values);

  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool numeric() const { return numeric_; }
  [[nodiscard]] bool logarithmic() const { return logarithmic_; }

  [[nodiscard]] Node value(std::size_t i) const;
  [[nodiscard]] std::string label(std::size_t i) const;
  /// The value if all are numbers, else i.
  [[nodiscard]] double position(std::size_t i) const;

 private:
  void read_range(const Value& range);
  void take_values(std::vector<Node> values);

  std::string key_;
  Place place_;
  std::size_t size_ = 0;
  bool numeric_ = true;
  bool logarithmic_ = false;
  std::vector<Node> values_;
  long double from_ = 0;
  long double to_ = 0;
};

}  // namespace qroof::pipeline
