// The number that a search looks at, and what can be proved of its sign.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/threshold/separability.hpp"
#include "engine/pipeline/find/quantities.hpp"

namespace qroof::pipeline {

/// The searched quantity itself, unless its zero is wanted and its measure has free states. Then it
/// is 1 − v, with v the visibility at which white noise makes the roof vanish. That crosses zero
/// linearly, where the roof may vanish like a square and then stays zero.
class Objective {
 public:
  Objective(const Task& task, const Search& search, const Worker& worker);

  /// An error says at which place it came up.
  double operator()(const Shares& at);
  /// 1, 0 or −1, if that is proved to be the quantity's sign.
  [[nodiscard]] std::optional<int> proved_sign(const Shares& at);

  [[nodiscard]] const std::string& label() const { return label_; }
  [[nodiscard]] double noise() const { return noise_; }
  [[nodiscard]] bool is_signed() const { return is_signed_; }
  /// Whether `prove` is on for a roof that it rests on.
  [[nodiscard]] bool proves() const { return proves_; }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }
  /// The solves that stopped short of what was asked.
  [[nodiscard]] std::size_t short_solves() const { return short_solves_; }

 private:
  [[nodiscard]] Job job(std::size_t quantity, const Shares& at, bool with_provers) const;
  Record record_at(const Shares& at, bool with_provers);

  const Task& task_;
  const Search& search_;
  const Worker& worker_;
  std::vector<bool> needed_;  ///< for each quantity
  bool by_visibility_ = false;
  bool filters_ = false;  ///< whether v is that of the locally filtered state
  std::string label_;
  double noise_ = 0;
  bool is_signed_ = false;
  bool proves_ = false;
  std::size_t evaluations_ = 0;
  std::size_t short_solves_ = 0;
};

}  // namespace qroof::pipeline
