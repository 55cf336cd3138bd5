#include "engine/io/counts/count_labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>

#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

/// Each beside its orthogonal state, and in the order of `pauli_axes`.
constexpr std::string_view polarisations = "HVDARL";
constexpr std::string_view pauli_axes = "ZXY";
/// An outcome is the bits of an Index.
constexpr std::size_t most_labelled_qubits = 62;

bool is_word_over(std::string_view word, std::string_view letters) {
  return !word.empty() && word.find_first_not_of(letters) == std::string_view::npos;
}

std::string without_decoration(std::string_view label) {
  std::string bare;
  for (formats::Cursor in{label}; !in.done();) {
    if (in.skip(" ,_|<>'\"()[]:=*") || in.take("⟩") || in.take("⟨") || in.take("⊗")) continue;
    const char c = in.take("−") ? '-' : label[in.at++];
    bare += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  return bare;
}

/// For "Z+X-", and for "X0Y1" with rising numbers. Empty for anything else.
std::string axes_with_suffixes(std::string_view bare) {
  std::string label;
  const bool is_signed = bare.size() > 1 && formats::is_one_of(bare[1], "+-");
  std::string_view previous;
  for (formats::Cursor in{bare}; !in.done();) {
    const std::size_t axis = pauli_axes.find(bare[in.at++]);
    const std::string_view suffix = in.take_while(
        [&](char c) { return is_signed ? formats::is_one_of(c, "+-") : formats::is_digit(c); });
    if (axis == pauli_axes.npos || suffix.size() != 1 || (!is_signed && suffix <= previous))
      return "";
    label += is_signed ? polarisations[2 * axis + (suffix == "-" ? 1 : 0)] : pauli_axes[axis];
    previous = suffix;
  }
  return label;
}

/// "HV" from "N_HV".
std::string_view without_prefix(std::string_view label) {
  for (const std::string_view prefix : {"N_", "n_", "C_", "CC_", "counts_"}) {
    if (label.starts_with(prefix) && label.size() > prefix.size() + 1)
      return label.substr(prefix.size());
  }
  return label;
}

/// The number of qubits if it is like "XZ01" or "XZ+-", and else 0.
std::size_t qubits_before_outcome(std::string_view bare) {
  const std::size_t half = bare.size() / 2;
  const std::string_view outcome = bare.substr(half);
  const bool is_pair = half > 1 && outcome.size() == half &&
                       is_word_over(bare.substr(0, half), pauli_axes) &&
                       (is_word_over(outcome, "01") || is_word_over(outcome, "+-"));
  return is_pair ? half : 0;
}

/// Words such as "Lamp" and "All" are no labels.
bool has_letters_of_a_label(std::string_view label) {
  label = without_prefix(label);
  const bool has_small = label.find_first_of("hvdarlxyzpm") != label.npos;
  const bool has_capital = label.find_first_of("HVDARLXYZPM") != label.npos;
  return has_small ? !has_capital && label.find_first_of("pm") == label.npos : has_capital;
}

/// Bits from eigenvalues such as "1-1" or "+1-1". Empty if it has anything else.
std::string bits_of_eigenvalues(std::string_view outcome) {
  std::string bits;
  for (formats::Cursor in{outcome}; !in.done();) {
    bits += in.take('-') ? '1' : '0';
    if (bits.back() == '0') in.take('+');
    if (!in.take('1')) return "";
  }
  return bits;
}

/// Bits from an outcome with a sign or a letter for each qubit. Empty if it has anything else.
std::string bits_of_letters(std::string_view outcome, std::string_view label) {
  for (const std::string_view pair : {"+-", "PM", "GE"}) {
    if (!is_word_over(outcome, pair)) continue;
    std::string bits;
    for (const char letter : outcome) bits += letter == pair[0] ? '0' : '1';
    return bits;
  }
  std::string bits = canonical_label(outcome);
  for (std::size_t q = 0; q < bits.size(); ++q) {
    const std::size_t which = polarisations.find(bits[q]);
    if (which == polarisations.npos || q >= label.size() || pauli_axes[which / 2] != label[q])
      return "";
    bits[q] = which % 2 == 0 ? '0' : '1';
  }
  return bits;
}

/// Negative unless the digits are all there is.
Index parsed_index(std::string_view digits, int base) {
  Index index = -1;
  const char* end = digits.data() + digits.size();
  return std::from_chars(digits.data(), end, index, base).ptr == end ? index : -1;
}

}  // namespace

std::string canonical_label(std::string_view label) {
  std::string bare = without_decoration(without_prefix(label));
  if (is_word_over(bare, pauli_axes)) return bare;
  if (const std::size_t qubits = qubits_before_outcome(bare)) return bare.substr(0, qubits);
  if (!is_word_over(bare, "HVDARL+-PM")) return axes_with_suffixes(bare);
  for (char& letter : bare) {
    if (formats::is_one_of(letter, "+P")) letter = 'D';
    if (formats::is_one_of(letter, "-M")) letter = 'A';
  }
  return bare;
}

bool is_polarisation_label(std::string_view label) {
  return has_letters_of_a_label(label) && is_word_over(canonical_label(label), polarisations);
}

bool is_pauli_setting(std::string_view label) {
  return has_letters_of_a_label(label) && is_word_over(canonical_label(label), pauli_axes);
}

std::string outcome_in_label(std::string_view label) {
  const std::string bare = without_decoration(without_prefix(label));
  return bare.substr(bare.size() - qubits_before_outcome(bare));
}

std::string bare_outcome(std::string_view outcome) {
  if (outcome.find('.') != outcome.npos) {
    const std::optional<Complex> number = number_in(outcome);
    if (number && *number == std::round(number->real()))
      return fmt::format("{:.0f}", number->real());
  }
  const std::string bare = without_decoration(outcome);
  return bare.starts_with("0B") ? bare.substr(2) : bare;
}

bool is_outcome_text(std::string_view outcome) {
  const std::string bare = bare_outcome(outcome);
  return formats::is_digits(bare) || is_word_over(bare, "+-") ||
         !bits_of_eigenvalues(bare).empty() ||
         (bare.size() > 1 && (is_word_over(bare, "PM") || is_word_over(bare, "GE"))) ||
         (bare.starts_with("0X") && parsed_index(bare.substr(2), 16) >= 0);
}

std::string listed_outcome(std::size_t place, std::size_t length) {
  return fmt::format("{}#{}", place, length);
}

void refuse_expectations() {
  throw InputError(
      fmt::format("a Pauli setting needs a count for each outcome. Expectation values hold no "
                  "shots, and are read without {}",
                  option_name("counts", true)));
}

void OutcomeNotation::notice(const std::string& outcome) {
  has_eigenvalues_ |= formats::contains_any(outcome, {"-1", "+1"});
  // Spreadsheets drop the leading zeros of bits, so only other digits tell an index from them.
  has_indices_ |= formats::is_digits(outcome) && !is_word_over(outcome, "01") && outcome[0] != '0';
  longest_ = std::max(longest_, outcome.size());
}

Index OutcomeNotation::index_of(const std::string& outcome, const std::string& label) const {
  const std::size_t qubits = label.size();
  if (qubits > most_labelled_qubits)
    throw InputError(fmt::format("a label may be of at most {} qubits", most_labelled_qubits));
  const Index outcomes = Index{1} << qubits;
  Index index = -1;
  if (const std::size_t mark = outcome.find('#'); mark != outcome.npos) {
    if (parsed_index(outcome.substr(mark + 1), 10) != outcomes)
      throw InputError(fmt::format("it needs {} counts", outcomes));
    index = parsed_index(outcome.substr(0, mark), 10);
  } else if (outcome.starts_with("0X")) {
    index = parsed_index(outcome.substr(2), 16);
  } else if (has_eigenvalues_ || !formats::is_digits(outcome)) {
    const std::string bits =
        has_eigenvalues_ ? bits_of_eigenvalues(outcome) : bits_of_letters(outcome, label);
    if (bits.size() == qubits) index = parsed_index(bits, 2);
  } else if (has_indices_) {
    if (outcome.size() == 1 || outcome[0] != '0') index = parsed_index(outcome, 10);
  } else if (outcome.size() <= qubits) {
    if (longest_ == 1 && qubits > 1)
      throw InputError("the outcomes have one bit, but need one for each qubit");
    // A leading zero shows that none was dropped.
    const bool is_short = outcome.size() > 1 && outcome[0] == '0' && outcome.size() < qubits;
    if (!is_short) index = parsed_index(outcome, 2);
  }
  if (index >= 0 && index < outcomes) return index;
  throw InputError(fmt::format(
      "unknown outcome '{}' of {}; it needs {}", excerpt(outcome), label,
      has_eigenvalues_ ? "+1 or -1 for each qubit, as other outcomes have"
      : has_indices_   ? fmt::format("an index below {}, as other outcomes have", outcomes)
                       : "a 0 or a 1 for each qubit"));
}

std::string outcome_label(const std::string& label, Index outcome) {
  if (is_word_over(label, pauli_axes)) return polarisation_label(label, outcome);
  std::string letters = label;
  for (auto letter = letters.rbegin(); letter != letters.rend(); ++letter, outcome /= 2)
    *letter = polarisations[polarisations.find(*letter) ^ static_cast<std::size_t>(outcome % 2)];
  return letters;
}

void LabelledCounts::require_like_others(const std::string& label, bool is_pauli) {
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

void LabelledCounts::add_projection(const std::string& label, const Observation& seen) {
  const Index d = dimension_of_qubits(label.size());
  require_like_others(label, false);
  check_size(std::ssize(counts_.outcomes) + 1, d);
  std::string basis = label;
  for (char& letter : basis) letter = pauli_axes[polarisations.find(letter) / 2];
  counts_.outcomes.push_back({.label = label,
                              .kets = std::sqrt(seen.exposure) * polarisation_ket(label),
                              .count = seen.count,
                              .setting = bases_.emplace(basis, std::ssize(bases_)).first->second,
                              .background = seen.background,
                              .letters = label});
}

void LabelledCounts::add_outcome(const std::string& setting, Index outcome,
                                 const Observation& seen) {
  require_like_others(setting, true);
  Observation& sum = settings_[setting][outcome];
  sum.count += seen.count;
  sum.background += seen.background;
}

Counts LabelledCounts::finish() && {
  if (counts_.dims.empty()) throw InputError("it holds no counts");
  const std::size_t qubits = counts_.dims.size();
  const Index d = Index{1} << qubits;
  // A larger register keeps only its letters, until some of its qubits are traced out.
  const bool can_be_fitted =
      qubits <= most_fitted_qubits && std::ssize(settings_) * d <= max_counted_entries / d;
  Index number = 0;
  for (auto& [setting, outcomes] : settings_) {
    for (Index i = 0; can_be_fitted && i < d; ++i) outcomes.try_emplace(i);
    for (const auto& [i, seen] : outcomes) {
      const std::string letters = polarisation_label(setting, i);
      counts_.outcomes.push_back(
          {.label = fmt::format("{} {:0{}b}", setting, i, qubits),
           .kets = can_be_fitted ? Matrix(polarisation_ket(letters)) : Matrix(),
           .count = seen.count,
           .setting = number,
           .background = seen.background,
           .letters = letters});
    }
    ++number;
  }
  return std::move(counts_);
}

}  // namespace qroof::count_formats
