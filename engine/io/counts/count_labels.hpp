// Gathers counts that are labelled by polarisations, or by Pauli settings and their outcomes.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/counts/counts.hpp"

namespace qroof::count_formats {

/// In upper case, and without the spaces, commas and brackets of a ket.
std::string bare_label(std::string_view label);
bool is_polarisation_label(std::string_view label);
bool is_pauli_setting(std::string_view label);

/// For a Pauli setting with a single number.
[[noreturn]] void refuse_expectations();

class LabelledCounts {
 public:
  /// A label that comes again is a further measurement.
  void add_projection(std::string_view label, double count, double time);
  /// The outcome is bits, signs or an index. Those that come again add up, and missing ones are 0.
  void add_outcome(std::string_view setting, std::string_view outcome, double count);

  Counts finish() &&;

 private:
  struct Tally {
    std::string setting;
    std::string outcome;
    double count;
  };

  void require_like_others(const std::string& label, bool is_pauli);
  [[nodiscard]] Index outcome_index(const std::string& outcome, bool decimal) const;
  void add_tallies();

  Counts counts_;
  std::map<std::string, Index> bases_;
  std::vector<Tally> tallies_;
};

}  // namespace qroof::count_formats
