#include "engine/io/counts/count_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/entries.hpp>

#include "engine/io/counts/count_formats.hpp"
#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof {
namespace count_formats {

std::optional<Complex> number_in(std::string_view text) {
  // The parser also knows "i" and "pi", but in a table those are names.
  if (!formats::has_digit(text)) return std::nullopt;
  formats::Cursor in{formats::trim(text)};
  const std::optional<Complex> number = formats::EntryParser().entry(in, {});
  return in.done() ? number : std::nullopt;
}

std::string plain_name(std::string_view name) {
  std::string plain = formats::lowercase(name.substr(0, name.find_first_of("([/")));
  std::erase_if(plain, [](char c) { return !formats::is_letter(c) && !formats::is_digit(c); });
  return plain;
}

bool names_counts(std::string_view name) {
  return formats::is_any(plain_name(name), {"count", "counts", "coincidence", "coincidences",
                                            "coinc", "coincidencecount", "coincidencecounts",
                                            "rawcounts", "cc", "clicks", "n", "nm"});
}

bool names_times(std::string_view name) {
  const std::string plain = plain_name(name);
  return formats::is_any(plain, {"t", "time", "times", "timems", "timesec", "seconds", "duration",
                                 "durations", "inttime"}) ||
         plain.starts_with("integration") || plain.starts_with("exposure") ||
         plain.starts_with("acquisitiontime");
}

bool names_outcomes(std::string_view name) {
  return formats::is_any(plain_name(name), {"outcome", "outcomes", "bits", "bitstring", "result"});
}

double as_count(Complex number) {
  if (number.imag() != 0 || !std::isfinite(number.real())) {
    throw InputError("a count must be real and finite");
  }
  if (number.real() < 0) {
    throw InputError(fmt::format(
        "the count {} is negative; give raw counts, with nothing subtracted", number.real()));
  }
  return number.real();
}

double as_positive(Complex number, std::string_view what) {
  // Products of a few such factors stay far from overflow.
  constexpr double widest = 1e30;
  if (number.imag() == 0 && number.real() > 1 / widest && number.real() < widest)
    return number.real();
  throw InputError(fmt::format("the {} must be positive and finite, not {}", what, number.real()));
}

void check_size(Index kets, Index dimension) {
  if (kets <= max_counted_entries / dimension) return;
  throw InputError(fmt::format(
      "the measurements of dimension {} have more than {} entries, which is too many to fit",
      dimension, max_counted_entries));
}

Index dimension_of_qubits(std::size_t qubits) {
  // The fewest projectors that determine eight qubits already exceed the limit on entries.
  constexpr std::size_t most_qubits = 7;
  if (qubits >= 1 && qubits <= most_qubits) return Index{1} << qubits;
  throw InputError(fmt::format("counts may be of 1 to {} qubits, not {}", most_qubits, qubits));
}

namespace {

const io::Sheet& chosen_sheet(const std::vector<io::Sheet>& sheets, const std::string& wanted) {
  std::vector<std::string> names;
  const io::Sheet* filled = &sheets.front();
  for (const io::Sheet& sheet : sheets) {
    if (!wanted.empty() && sheet.name == wanted) return sheet;
    if (std::all_of(sheet.rows.begin(), sheet.rows.end(),
                    [](const auto& row) { return row.empty(); }))
      continue;
    names.push_back(excerpt(sheet.name));
    filled = &sheet;
  }
  if (!wanted.empty()) throw InputError(unknown_name("sheet", wanted, names));
  if (names.size() <= 1) return *filled;
  throw InputError(fmt::format("it has the sheets {}; choose one with {}", fmt::join(names, ", "),
                               option_name("variable")));
}

Counts from_content(const io::RawContent& content, const std::string& wanted) {
  const bool is_plain = content.reader == "text" || content.reader == "json";
  if (is_plain && wanted.empty()) {
    if (std::optional<Counts> counts = from_json(content.text)) return std::move(*counts);
    if (std::optional<Counts> counts = from_kwiat_text(content.text)) return std::move(*counts);
  }
  // In text, lists in brackets are arrays, and anything else is a table.
  const bool has_lists = is_plain && (content.text.find('[') != std::string::npos ||
                                      content.variables.size() > 1 || !wanted.empty());
  const bool is_labelled =
      content.reader == "text" && !content.sheets.empty() && has_labels(content.sheets.front());
  if (!content.sheets.empty() && (!has_lists || (is_labelled && wanted.empty()))) {
    return from_table(chosen_sheet(content.sheets, wanted), is_plain ? "line" : "row");
  }
  if (!content.problem.empty()) throw InputError(content.problem);
  return from_arrays(content.variables, wanted);
}

}  // namespace
}  // namespace count_formats

Counts read_counts(const std::filesystem::path& file, const CountFileOptions& options) {
  const io::RawContent content = io::read_raw_content(file, options.registry);
  Counts counts = count_formats::at_place(
      file.string(), [&] { return count_formats::from_content(content, options.variable); });
  for (std::string& warning : counts.warnings)
    warning = fmt::format("{}: {}", file.string(), warning);
  return counts;
}

}  // namespace qroof
