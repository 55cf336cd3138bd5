// What the cells of a column show about its role.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {

/// Whether at least half of the first cells pass. The others are slips, to be reported by their
/// row.
template <class Test>
bool mostly(const Words& cells, Test test) {
  const Index looked_at = std::min<Index>(std::ssize(cells), 200);
  return 2 * std::count_if(cells.begin(), cells.begin() + looked_at, test) >= looked_at;
}

/// The commonest kind and length of label in the column, by one example. Empty if it has no labels.
std::string typical_label(const Words& cells);

/// Whether the cells are outcomes with a bit, a sign or a letter for each of so many qubits.
bool holds_bits(const Words& cells, std::size_t qubits);

/// A value that stands only in the first row holds for all.
bool is_constant(const Words& cells);

/// Whether the numbers go up by one, but for some new starts.
bool is_sequence(const Words& cells);

/// Whether the numbers keep rising or falling from setting to setting, or are evenly spaced.
bool is_clock(const Words& cells, std::size_t settings);

/// "false", "none", 0 and the like.
bool says_no(std::string_view cell);

/// Whether it is like "HWP A" or "angle (deg)".
bool names_angle(std::string_view name);

/// What each row measured, within the groups that are known so far.
class Measurements {
 public:
  explicit Measurements(const CountTable& table);

  [[nodiscard]] std::size_t settings() const { return settings_; }
  /// Whether some outcome of some setting comes twice.
  [[nodiscard]] bool has_repeats() const { return measurements_ < measurement_.size(); }
  /// Whether some outcome of some setting comes with two different cells.
  [[nodiscard]] bool repeats_across(const Words& cells) const;
  [[nodiscard]] bool is_fixed_by_setting(const Words& cells) const;
  /// Whether each of its values has all the settings, as the states of a series do.
  [[nodiscard]] bool is_split_by(const Words& cells) const;
  /// Whether a value has several settings, and a setting several values.
  [[nodiscard]] bool has_several_states(const Words& cells) const;

 private:
  std::vector<std::size_t> setting_;      ///< of each row, numbered from 0
  std::vector<std::size_t> measurement_;  ///< likewise: the group, the setting and the outcome
  std::size_t settings_ = 0;
  std::size_t measurements_ = 0;
};

}  // namespace qroof::count_formats
