#include "engine/io/states/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>
#include <set>

#include "engine/core/base/errors.hpp"

namespace qroof::io {
namespace {

using Letters = std::u32string;

/// Without brackets and separators, and in capitals.
Letters bare_label(std::string_view label) {
  constexpr std::u32string_view decoration = U" \t|<>⟨⟩()[]{},;:=_*⊗σ\"'";
  Letters letters = characters_of(label);
  std::erase_if(letters, [&](char32_t c) { return decoration.find(c) != decoration.npos; });
  for (char32_t& c : letters) c = c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c;
  return letters;
}

std::vector<Letters> bare_labels(const Words& labels) {
  std::vector<Letters> bare;
  bare.reserve(labels.size());
  for (const std::string& label : labels) bare.push_back(bare_label(label));
  return bare;
}

bool all_among(const Letters& letters, std::u32string_view alphabet) {
  return letters.find_first_not_of(alphabet) == Letters::npos;
}

constexpr std::u32string_view digit_letters = U"0123456789";

/// The letters at one place of the labels, as they first appear.
Letters letters_at(const std::vector<Letters>& labels, std::size_t place) {
  Letters seen;
  for (const Letters& label : labels) {
    if (seen.find(label[place]) == Letters::npos) seen += label[place];
  }
  return seen;
}

/// Puts the levels of a subsystem in order. False if they are not known as levels.
bool order_levels(Letters& levels) {
  if (all_among(levels, digit_letters) || all_among(levels, U"HV")) {
    std::sort(levels.begin(), levels.end());
    return true;
  }
  // For these, labs differ in which comes first.
  constexpr std::array<std::u32string_view, 7> alphabets{U"GEF", U"UD", U"↑↓", U"+-",
                                                         U"DA",  U"RL", U"SD"};
  return std::any_of(alphabets.begin(), alphabets.end(),
                     [&](std::u32string_view alphabet) { return all_among(levels, alphabet); });
}

bool is_entangled_label(const std::string& label) {
  const std::string name = lowercase(trim(label, " |<>"));
  return name == "singlet" || name == "t0" || name == "t_0" ||
         (contains_any(name, {"phi", "psi", "Φ", "Ψ", "φ", "ψ", "ϕ"}) &&
          contains_any(name, {"+", "-", "plus", "minus", "⁺", "⁻"}));
}

void refuse_entangled_basis(const Words& labels) {
  const auto entangled = std::find_if(labels.begin(), labels.end(), is_entangled_label);
  const auto is_series = [](const std::string& label) { return lowercase(label).ends_with('2'); };
  // "t0, t1, t2" are times, and no triplet.
  if (entangled == labels.end() || std::any_of(labels.begin(), labels.end(), is_series)) return;
  throw InputError(fmt::format(
      "the label '{}' is that of an entangled basis; save the state in a product basis, or take "
      "the entries in the file's order with {}",
      excerpt(*entangled), option_name("ignore_labels", true)));
}

/// Empty unless each is a number, such as "12".
std::vector<Index> numbers_in(const std::vector<Letters>& labels) {
  constexpr std::size_t most_digits = 18;
  std::vector<Index> numbers;
  for (const Letters& label : labels) {
    if (label.empty() || label.size() > most_digits || !all_among(label, digit_letters)) return {};
    Index& number = numbers.emplace_back(0);
    for (const char32_t digit : label) number = 10 * number + (digit - '0');
  }
  return numbers;
}

/// For labels that number the states one by one, from 0 or 1.
std::optional<BasisOrder> counted_order(std::vector<Index> numbers) {
  const Index first = numbers.empty() ? 2 : *std::min_element(numbers.begin(), numbers.end());
  if (first > 1) return std::nullopt;
  for (Index& number : numbers) number -= first;
  const std::set<Index> distinct(numbers.begin(), numbers.end());
  if (distinct.size() != numbers.size() || *distinct.rbegin() >= std::ssize(numbers)) {
    return std::nullopt;
  }
  return BasisOrder{numbers};
}

/// Whether most but not all are like HV or 01, as when one was mistyped.
bool has_stray_label(const std::vector<Letters>& labels) {
  const auto is_regular = [](const Letters& label) {
    return label.size() > 1 && (all_among(label, U"HV") || all_among(label, U"01"));
  };
  const auto is_number = [](const Letters& label) { return all_among(label, digit_letters); };
  const Index regular = std::count_if(labels.begin(), labels.end(), is_regular);
  return 3 * regular > 2 * std::ssize(labels) && regular < std::ssize(labels) &&
         !std::all_of(labels.begin(), labels.end(), is_number);
}

InputError incomplete_basis(const Words& labels) {
  return InputError{fmt::format(
      "the {} labels, from '{}' to '{}', do not name every basis state once; {} takes the entries "
      "in the file's order",
      labels.size(), excerpt(labels.front()), excerpt(labels.back()),
      option_name("ignore_labels", true))};
}

}  // namespace

std::optional<BasisOrder> basis_order(const Words& labels, const Words& earlier) {
  if (labels.size() < 2) return std::nullopt;
  refuse_entangled_basis(labels);
  const std::vector<Letters> bare = bare_labels(labels);
  if (has_stray_label(bare)) throw incomplete_basis(labels);
  const std::vector<Index> numbers = numbers_in(bare);
  if (std::optional<BasisOrder> order = counted_order(numbers)) return order;
  const auto differs = [&](const Letters& label) { return label.size() != bare[0].size(); };
  const bool is_ragged = std::any_of(bare.begin(), bare.end(), differs);
  if (!numbers.empty() && (is_ragged || bare[0].size() == 1)) throw incomplete_basis(labels);
  if (is_ragged) return std::nullopt;

  std::vector<Letters> model = bare_labels(earlier);
  if (std::set(model.begin(), model.end()) != std::set(bare.begin(), bare.end())) model = bare;
  BasisOrder order{std::vector<Index>(labels.size())};
  double states = 1;
  bool has_stem = false;  // as "q" in "q01", which may also be the first of many
  for (std::size_t place = 0; place < bare[0].size(); ++place) {
    Letters levels = letters_at(model, place);
    if (levels.size() == 1) {
      has_stem = has_stem || !order_levels(levels);
      continue;
    }
    if (!order_levels(levels)) return std::nullopt;
    order.dims.push_back(std::ssize(levels));
    states *= static_cast<double>(levels.size());
    if (states > static_cast<double>(labels.size())) continue;
    for (std::size_t n = 0; n < bare.size(); ++n) {
      order.places[n] =
          order.places[n] * std::ssize(levels) + static_cast<Index>(levels.find(bare[n][place]));
    }
  }
  if (order.dims.size() < 2) return std::nullopt;
  if (states == static_cast<double>(labels.size()) &&
      std::set(order.places.begin(), order.places.end()).size() == labels.size()) {
    return order;
  }
  if (has_stem) return std::nullopt;
  throw incomplete_basis(labels);
}

std::string pauli_string(std::string_view label) {
  const Letters letters = bare_label(label);
  return all_among(letters, U"IXYZ") ? std::string(letters.begin(), letters.end()) : "";
}

bool are_pauli_strings(const Words& labels) {
  const std::size_t length = labels.size() < 2 ? 0 : pauli_string(labels[0]).size();
  return length > 0 && std::all_of(labels.begin(), labels.end(), [&](const std::string& label) {
           return pauli_string(label).size() == length;
         });
}

bool are_polarisation_settings(const Words& labels) {
  std::vector<Letters> bare;
  for (const std::string& label : labels) {
    bare.push_back(bare_label(label));
    if (bare.back().size() != bare[0].size() || !all_among(bare.back(), U"HVDARLPM+-"))
      return false;
  }
  return !bare.empty() && !bare[0].empty() && letters_at(bare, bare[0].size() - 1).size() > 2;
}

bool names_errors(std::string_view name) {
  const std::string lower = lowercase(name);
  return contains_any(lower, {"err", "std", "dev", "uncert", "varia", "±"}) ||
         is_any(lower, {"sd", "se", "sem", "var"});
}

}  // namespace qroof::io
