#include "engine/io/counts/count_labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <qroof/formats/characters.hpp>

#include "engine/io/counts/count_formats.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

bool is_word_over(std::string_view word, std::string_view letters) {
  return !word.empty() && word.find_first_not_of(letters) == std::string_view::npos;
}

}  // namespace

std::string bare_label(std::string_view label) {
  constexpr std::string_view ket_end = "⟩";
  if (label.ends_with(ket_end)) label.remove_suffix(ket_end.size());
  std::string bare;
  for (const char c : label) {
    if (formats::is_one_of(c, " ,_|>'")) continue;
    bare += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  return bare;
}

bool is_polarisation_label(std::string_view label) {
  return is_word_over(bare_label(label), "HVDARL");
}

bool is_pauli_setting(std::string_view label) { return is_word_over(bare_label(label), "XYZ"); }

void refuse_expectations() {
  throw InputError(
      fmt::format("a Pauli setting needs a count for each outcome. Expectation values hold no "
                  "shots, and are read without {}",
                  option_name("counts", true)));
}

void LabelledCounts::require_like_others(const std::string& label, bool is_pauli) {
  dimension_of_qubits(label.size());
  if (counts_.dims.empty()) {
    counts_.dims.assign(label.size(), 2);
    counts_.one_rate = !is_pauli;
  }
  if (counts_.one_rate == is_pauli)
    throw InputError("Pauli settings and polarisation labels are mixed");
  if (label.size() != counts_.dims.size()) {
    throw InputError(fmt::format("the label '{}' is of {} qubits, and the first is of {}", label,
                                 label.size(), counts_.dims.size()));
  }
}

void LabelledCounts::add_projection(std::string_view label, double count, double time) {
  if (is_pauli_setting(label)) refuse_expectations();
  if (!is_polarisation_label(label)) {
    throw InputError(fmt::format(
        "unknown label '{}'; it needs one of H, V, D, A, R and L for each qubit", excerpt(label)));
  }
  const std::string bare = bare_label(label);
  require_like_others(bare, false);
  check_size(std::ssize(counts_.outcomes) + 1, total_dimension(counts_.dims));
  std::string basis = bare;
  for (char& letter : basis) letter = "ZZXXYY"[std::string_view("HVDARL").find(letter)];
  const Index setting = bases_.emplace(basis, std::ssize(bases_)).first->second;
  counts_.outcomes.push_back({bare, std::sqrt(time) * polarisation_ket(bare), count, setting});
}

void LabelledCounts::add_outcome(std::string_view setting, std::string_view outcome, double count) {
  if (!is_pauli_setting(setting)) {
    throw InputError(
        fmt::format("unknown label '{}'; a Pauli setting has one of X, Y and Z for each qubit",
                    excerpt(setting)));
  }
  Tally tally{bare_label(setting), bare_label(outcome), count};
  require_like_others(tally.setting, true);
  if (is_word_over(tally.outcome, "+-") && tally.outcome.size() == tally.setting.size()) {
    for (char& sign : tally.outcome) sign = sign == '+' ? '0' : '1';
  }
  if (outcome_index(tally.outcome, !is_word_over(tally.outcome, "01")) < 0) {
    throw InputError(fmt::format("unknown outcome '{}' of {}; it needs a 0 or a 1 for each qubit",
                                 excerpt(outcome), tally.setting));
  }
  tallies_.push_back(std::move(tally));
}

/// Negative if there is no such outcome.
Index LabelledCounts::outcome_index(const std::string& outcome, bool decimal) const {
  const bool hexadecimal = outcome.starts_with("0X");
  const char* end = outcome.data() + outcome.size();
  Index index = -1;
  const auto read = std::from_chars(outcome.data() + (hexadecimal ? 2 : 0), end, index,
                                    hexadecimal ? 16
                                    : decimal   ? 10
                                                : 2);
  // An index has no leading zero, so "02" is a slip in a string of bits.
  const bool padded = outcome.size() > 1 && outcome[0] == '0';
  const bool misshapen = !hexadecimal && (decimal ? padded : outcome.size() > counts_.dims.size());
  return read.ptr != end || misshapen || index >= total_dimension(counts_.dims) ? -1 : index;
}

void LabelledCounts::add_tallies() {
  const Index d = total_dimension(counts_.dims);
  const auto any_outcome = [&](auto test) {
    return std::any_of(tallies_.begin(), tallies_.end(),
                       [&](const Tally& tally) { return test(tally.outcome); });
  };
  // Spreadsheets drop the leading zeros of bits, so only other digits tell an index from them.
  const bool decimal = any_outcome([](const std::string& outcome) {
    return !outcome.starts_with("0X") && !is_word_over(outcome, "01");
  });
  if (d > 2 && !decimal &&
      !any_outcome([](const std::string& outcome) { return outcome.size() > 1; })) {
    throw InputError("the outcomes have one bit, but need one for each qubit");
  }
  std::map<std::string, std::vector<double>> settings;
  for (const Tally& tally : tallies_) {
    const Index index = outcome_index(tally.outcome, decimal);
    if (index < 0) {
      throw InputError(fmt::format("some outcomes are indices, and '{}' of {} is not",
                                   tally.outcome, tally.setting));
    }
    settings.try_emplace(tally.setting, d, 0.0).first->second[index] += tally.count;
  }
  check_size(std::ssize(settings) * d, d);
  for (const auto& [setting, counts] : settings) {
    const Index number = std::ssize(counts_.outcomes) / d;
    for (Index i = 0; i < d; ++i) {
      counts_.outcomes.push_back({fmt::format("{} {:0{}b}", setting, i, setting.size()),
                                  polarisation_ket(polarisation_label(setting, i)), counts[i],
                                  number});
    }
  }
}

Counts LabelledCounts::finish() && {
  if (counts_.dims.empty()) throw InputError("it holds no counts");
  if (!counts_.one_rate) add_tallies();
  return std::move(counts_);
}

}  // namespace qroof::count_formats
