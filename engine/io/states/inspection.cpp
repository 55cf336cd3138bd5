#include "engine/io/states/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <utility>

#include "engine/analysis/inspect/cut_criteria.hpp"
#include "engine/analysis/inspect/visible_symmetries.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/spectrum.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::io {
namespace {

// Each cut takes two eigendecompositions: some hundredths of a second at the first of these
// dimensions, and seconds at the second.
constexpr Index largest_for_all_cuts = 256;
constexpr Index largest_for_one_cut = 1024;
constexpr Index largest_for_symmetries = 1024;
constexpr Index largest_ket_for_all_cuts = 1 << 16;

Spectrum mended_spectrum(const Matrix& state, StateSummary& summary) {
  try {
    return density_eig(state);
  } catch (const InputError&) {
    summary.needs_repair = true;
    return density_eig(state, {.repair = true});
  }
}

void measure_defects(const Matrix& state, StateSummary& summary) {
  for (Index i = 0; i < state.rows(); ++i) {
    summary.trace += summary.is_ket ? std::norm(state(i)) : state(i, i).real();
  }
  if (summary.is_ket) return;
  Matrix hermitian = state;
  for (Index j = 0; j < state.cols(); ++j) {
    for (Index i = j; i < state.rows(); ++i) {
      const Complex skew = state(i, j) - std::conj(state(j, i));
      summary.hermiticity_defect = std::max(summary.hermiticity_defect, std::abs(skew));
      hermitian(i, j) -= skew / 2.0;
    }
  }
  // The repair is at least as large as the eigenvalue, so this saves a second decomposition.
  constexpr double rounding = 1e-13;
  if (summary.repair_distance <= rounding) return;
  summary.negative_eigenvalue = std::max(0.0, -hermitian_eigen(hermitian, false).values(0));
}

void add_cuts(const Matrix& state, StateSummary& summary) {
  const Index parties = std::ssize(summary.dims);
  std::vector<std::vector<Index>> cuts = inspect::usual_cuts(parties);
  if (parties < 2) {
    summary.notes.push_back(fmt::format("give {} for the cuts", option_name("dims")));
  } else if (!summary.is_ket && summary.dimension > largest_for_one_cut) {
    cuts.clear();
    summary.notes.push_back(
        fmt::format("cuts are left out above a dimension of {}", largest_for_one_cut));
  } else if (const Index limit = summary.is_ket ? largest_ket_for_all_cuts : largest_for_all_cuts;
             parties > 2 && summary.dimension > limit) {
    cuts.assign(1, std::vector<Index>(parties / 2));
    std::iota(cuts[0].begin(), cuts[0].end(), 0);
    summary.notes.push_back(
        fmt::format("only the middle cut is shown above a dimension of {}", limit));
  }
  for (const std::vector<Index>& side : cuts) {
    summary.cuts.push_back(inspect::cut_criteria(state, summary.dims, side));
  }
}

void summarise(const Matrix& saved, bool reverse_qubits, StateSummary& summary) {
  check_dims(summary.dims, summary.dimension);
  const Matrix state = reverse_qubits
                           ? reverse_subsystems(saved, {summary.dims.rbegin(), summary.dims.rend()})
                           : saved;
  const Spectrum spectrum = mended_spectrum(state, summary);
  summary.repair_distance = spectrum.repair_distance;
  measure_defects(state, summary);
  summary.spectrum.assign(spectrum.values.data(), spectrum.values.data() + spectrum.rank());
  for (const double value : summary.spectrum) summary.purity += value * value;

  if (summary.dimension <= largest_for_symmetries) {
    summary.symmetries = inspect::visible_symmetries(spectrum.density_matrix(), summary.dims);
  } else {
    summary.notes.push_back(
        fmt::format("symmetries are not tested above a dimension of {}", largest_for_symmetries));
  }
  add_cuts(summary.is_ket ? spectrum.vectors : spectrum.density_matrix(), summary);
}

using InspectionJson = nlohmann::ordered_json;

InspectionJson text_or_null(const std::string& text) {
  return text.empty() ? InspectionJson() : InspectionJson(text);
}

void add_summary(const StateSummary& state, InspectionJson& json) {
  json["label"] = text_or_null(state.label);
  json["problem"] = text_or_null(state.problem);
  json["dimension"] = state.dimension;
  json["is_ket"] = state.is_ket;
  json["dims"] = state.dims;
  json["dims_source"] = state.dims_source;
  if (!state.problem.empty()) return;
  json["rank"] = state.spectrum.size();
  json["spectrum"] = state.spectrum;
  json["purity"] = state.purity;
  InspectionJson& defects = json["defects"];
  defects["trace"] = std::abs(state.trace - 1);
  defects["hermiticity"] = state.hermiticity_defect;
  defects["positivity"] = state.negative_eigenvalue;
  json["needs_repair"] = state.needs_repair;
  json["repair_distance"] = state.repair_distance;
  json["symmetries"] = state.symmetries;
  json["cuts"] = InspectionJson::array();
  for (const inspect::CutCriteria& cut : state.cuts) {
    InspectionJson& entry = json["cuts"].emplace_back();
    entry["cut"] = cut.side;
    entry["negativity"] = cut.negativity;
    entry["log_negativity"] = cut.log_negativity;
    entry["realignment_norm"] = cut.realignment_norm;
  }
  json["notes"] = state.notes;
}

}  // namespace

Inspection inspect_states(const StateFile& read, const ReadOptions& options,
                          Inspection inspection) {
  inspection.warnings = read.warnings;
  for (std::size_t n = 0; n < read.states.size(); ++n) {
    if (Cancellation::requested()) throw Stopped("interrupted", "the inspection was interrupted");
    const Matrix& state = read.states[n];
    StateSummary& summary = inspection.states.emplace_back();
    if (!read.labels.empty()) summary.label = read.labels[n];
    summary.dimension = state.rows();
    summary.is_ket = state.cols() == 1;
    summary.dims = read.dims.empty() ? assumed_dims(state.rows()) : read.dims;
    summary.dims_source = read.dims.empty() ? "assumed" : options.dims.empty() ? "file" : "given";
    try {
      summarise(state, options.reverse_qubits, summary);
    } catch (const InputError& error) {
      if (read.states.size() == 1) throw InputError(inspection.file + ": " + error.what());
      summary.problem = error.what();
    }
  }
  return inspection;
}

Inspection inspect_file(const std::filesystem::path& file, ReadOptions options) {
  options.keep_invalid = true;
  Inspection inspection{file.string()};
  StateFile read;
  try {
    read = read_and_report(file, options, &inspection.reading);
  } catch (const InputError& error) {
    // There is something to show only if there was a choice, and the user has not made it.
    if (inspection.reading.variables.size() < 2 || !options.variable.empty()) throw;
    inspection.problem = error.what();
  }
  return inspect_states(read, options, std::move(inspection));
}

std::vector<std::string> inspection_json(const Inspection& inspection) {
  const ReadingReport& reading = inspection.reading;
  InspectionJson common;
  common["format_version"] = 1;
  common["file"] = inspection.file;
  common["reader"] = reading.reader;
  common["variables"] = InspectionJson::array();
  for (const ReadingReport::Entry& variable : reading.variables) {
    InspectionJson& entry = common["variables"].emplace_back();
    entry["name"] = variable.name;
    entry["shape"] = variable.shape;
    entry["problem"] = text_or_null(variable.problem);
  }
  common["variable"] = text_or_null(reading.taken);
  common["read_as"] = text_or_null(reading.arrangement);
  common["warnings"] = inspection.warnings;
  common["problem"] = text_or_null(inspection.problem);

  std::vector<std::string> lines;
  const auto add_line = [&](const InspectionJson& json) {
    lines.push_back(json.dump(-1, ' ', false, InspectionJson::error_handler_t::replace));
  };
  if (inspection.states.empty()) add_line(common);
  for (const StateSummary& state : inspection.states) {
    InspectionJson json = common;
    add_summary(state, json);
    add_line(json);
  }
  return lines;
}

}  // namespace qroof::io
