// Every field of a result, declared once. The text on a terminal, JSON, results.csv, Python and
// Octave all come from these rows.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/analysis/partial/roof_from_means.hpp"
#include "engine/analysis/threshold/classify.hpp"
#include "engine/core/roof/verify.hpp"
#include "engine/io/results/datum.hpp"

namespace qroof {

/// Who gets a field. Each level includes those before it.
enum class Detail : std::uint8_t {
  summary,  ///< all, and results.csv
  series,   ///< JSON, if it is not empty
  arrays,   ///< Python and Octave
  evidence  ///< only needed to save a result
};

struct ResultField {
  const char* name;
  std::variant<bool*, Index*, std::uint64_t*, double*, std::optional<double>*, std::string*, Dims*,
               Settings*, std::vector<std::string>*, std::vector<double>*,
               std::optional<std::array<double, 2>>*, RealVector*, Matrix*, std::vector<Matrix>*,
               std::vector<Generator>*, std::shared_ptr<const Matrix>*>
      member;
  std::function<std::string()> lines{};  ///< on a terminal; see `labelled_line`
  Detail detail = Detail::summary;
};

/// The rows that counts add, and the sentence that says what may be claimed from them.
std::vector<ResultField> count_fields(const Result& fit, CountStatistics& s);
std::string claim_sentence(const Result& result, const CountStatistics& statistics);

/// What other analyses add to a result.
struct Analyses {
  std::optional<Separability> separability{};
  std::optional<PartialFit> partial{};
};
std::vector<ResultField> separability_fields(Separability& s);

/// `statistics` is null unless the state is a fit to counts.
Record record_of(const Result& result, const CountStatistics* statistics,
                 Detail detail = Detail::series, const Analyses& analyses = {});
/// The way back from a record with all its evidence. A field that is missing keeps its default.
void restore(const Record& record, Result& result, std::optional<CountStatistics>& statistics,
             Analyses& analyses);

Record record_of(const Progress& progress);
Record record_of(const Verification& verification);
Record record_of(const Classification& found);
std::string classification_text(const Classification& found);

/// For a person, with what is proved and what is estimated named as such. Each of the measure's
/// `facts` whose name starts with "note: " gives a line.
std::string result_text(const Result& result, const std::vector<Fact>& facts,
                        const CountStatistics* statistics = nullptr, const Analyses& analyses = {});
/// Empty if `entry` is.
std::string labelled_line(const char* label, const std::string& entry,
                          const std::string& note = "");
/// Rounded so that it is still a bound.
std::string bound_text(double bound, bool upper, int digits = 12);

}  // namespace qroof
