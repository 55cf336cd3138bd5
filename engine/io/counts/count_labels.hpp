// Gathers counts that are labelled by polarisations, or by Pauli settings and their outcomes.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_formats.hpp"

namespace qroof::count_formats {

/// In capitals, without the brackets of a ket, and in one spelling: "H+" gives "HD", "Z+ X-" gives
/// "HA" and "X0 Y1" gives "XY". Empty if it is no label.
std::string canonical_label(std::string_view label);
/// These need a letter, since signs alone are rather an outcome.
bool is_polarisation_label(std::string_view label);
bool is_pauli_setting(std::string_view label);
inline bool is_label(std::string_view label) {
  return is_polarisation_label(label) || is_pauli_setting(label);
}

/// "01" from a label that goes on with its outcome, such as "XZ_01". Empty for any other.
std::string outcome_in_label(std::string_view label);

/// Without brackets and separators, and with "1.0" as "1".
std::string bare_outcome(std::string_view outcome);
/// Bits, signs, eigenvalues or an index.
bool is_outcome_text(std::string_view outcome);
/// The outcome at a place in a list that must have one count for each.
std::string listed_outcome(std::size_t place, std::size_t length);

/// For a Pauli setting with a single number.
[[noreturn]] void refuse_expectations();

/// Whether "11" is two bits, two eigenvalues or an index shows only in all outcomes together.
class OutcomeNotation {
 public:
  /// Both take a bare outcome.
  void notice(const std::string& outcome);
  /// Its bits, where 0 is the eigenvalue +1. Throws an InputError if there is no such outcome.
  [[nodiscard]] Index index_of(const std::string& outcome, const std::string& label) const;

 private:
  bool has_eigenvalues_ = false;
  bool has_indices_ = false;
  std::size_t longest_ = 0;
};

struct Observation {
  double count = 0;
  double exposure = 1;  ///< the time or the number of shots
  double background = 0;
};

class LabelledCounts {
 public:
  /// Takes a canonical label. One that comes again is a further measurement.
  void add_projection(const std::string& label, const Observation& seen);
  /// Outcomes that come again add up, and missing ones are 0. `exposure` is left to the caller.
  void add_outcome(const std::string& setting, Index outcome, const Observation& seen);

  Counts finish() &&;

 private:
  void require_like_others(const std::string& label, bool is_pauli);

  Counts counts_;
  std::map<std::string, Index> bases_;
  std::map<std::string, std::map<Index, Observation>> settings_;
};

/// The polarisations behind an outcome: "XZ" or "DH" with 0b01 give "DV".
std::string outcome_label(const std::string& label, Index outcome);

}  // namespace qroof::count_formats
