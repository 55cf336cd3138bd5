#include "engine/io/states/state_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/files/files.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/readers/reader_search.hpp"
#include "engine/io/states/annotations.hpp"
#include "engine/io/states/complex_parts.hpp"
#include "engine/io/states/ensemble_layout.hpp"
#include "engine/io/states/layout_choice.hpp"
#include "engine/io/states/listed_entries.hpp"
#include "engine/io/states/state_order.hpp"
#include "engine/io/states/state_reading.hpp"
#include "engine/io/states/tallies.hpp"
#include "engine/io/states/variable_choice.hpp"

namespace qroof::io {
namespace {

/// Runs `step`, and puts `source` before its error and its warnings. An error brings the earlier
/// warnings along, since a skipped line may be its cause.
template <typename Step>
auto naming(const std::string& source, Warnings& warnings, Step step) {
  try {
    Warnings unnamed;
    auto result = step(unnamed);
    for (const std::string& warning : unnamed) {
      warnings.push_back(fmt::format("{}: {}", source, warning));
    }
    return result;
  } catch (const InputError& error) {
    std::string message = fmt::format("{}: {}", source, error.what());
    for (const std::string& warning : warnings) message += fmt::format(" ({})", warning);
    throw InputError(message);
  }
}

void list_variables(const FileVariables& variables, ReadingReport& report) {
  for (const FileVariable& variable : variables) {
    if (variable.is_part) continue;
    report.variables.push_back({variable.name, variable.shape, ""});
    try {
      variable.load();
    } catch (const InputError& error) {
      report.variables.back().problem = error.what();
    }
  }
}

/// Pauli strings stay, since they say what the numbers are and not in which order they come.
void drop_basis_labels(Variables& variables) {
  for (Variable& variable : variables) {
    variable.load = [load = variable.load]() -> SharedArray {
      SharedArray array = load();
      const bool is_labelled = !array->row_labels.empty() || !array->column_labels.empty();
      if (!is_labelled || has_pauli_labels(*array)) return array;
      return std::make_shared<const Array>(
          Array{array->shape, array->values, array->column_major, array->dims});
    };
  }
}

/// Of the sheets that the variable `chosen` comes from. The sum of two parts may come from two.
void heed_caveats(const Unpacked& unpacked, const std::string& chosen, bool is_named,
                  Warnings& warnings) {
  const auto is_its_own = [&](const std::shared_ptr<Source>& sheet) {
    const std::string& name = sheet->origin().name;
    return chosen == name || chosen.starts_with(name + ".");
  };
  const bool has_own =
      std::any_of(unpacked.innermost.begin(), unpacked.innermost.end(), is_its_own);
  for (const std::shared_ptr<Source>& sheet : unpacked.innermost) {
    if (has_own && !is_its_own(sheet)) continue;
    try {
      heed_caveat(sheet->caveat, is_named, warnings);
    } catch (const InputError& error) {
      throw InputError(fmt::format("sheet '{}': {}", excerpt(sheet->origin().name), error.what()));
    }
  }
}

/// Reads one file, or two with a part each. Its steps go in the order of their declaration.
class StateReading {
 public:
  StateReading(const ReadOptions& options, ReadingReport* report)
      : options_(options), report_(report), dimension_(expected_dimension(options.dims)) {}

  StateFile run(const std::filesystem::path& file) && {
    std::string source = file.string();
    choice_ = choose_in(file, false);
    SharedArray imag;
    if (!options_.imag.empty()) {
      imag = choose_in(options_.imag, true).array;
      source += " with " + options_.imag.string();
    }
    naming(source, result_.warnings, [&](Warnings& warnings) {
      if (imag) choice_.array = std::make_shared<const Array>(join_parts(*choice_.array, *imag));
      const Layout layout = with_advice([&] { return find_layout(warnings); });
      if (report_ != nullptr) report_->arrangement = layout.describe();
      settle_dims(layout, copy_states(layout, warnings), warnings);
      if (options_.ensemble) gather_ensembles(layout);
      return 0;
    });
    return std::move(result_);
  }

 private:
  template <typename Step>
  auto with_advice(Step step) const -> decltype(step()) {
    try {
      return step();
    } catch (const InputError& error) {
      if (options_.operators || !may_hold_tallies(variables_)) throw;
      throw InputError(fmt::format("{} ({})", error.what(), tallies_advice()));
    }
  }

  Choice choose_in(const std::filesystem::path& file, bool is_imaginary) {
    const std::shared_ptr<Source> source = open_source(file, dimension_, options_.variable);
    return naming(file.string(), result_.warnings, [&](Warnings& warnings) {
      Unpacked unpacked;
      unpack(source, readers_of(options_.registry), unpacked);
      warnings = std::move(unpacked.warnings);
      // The variable is meant for the first file, and for the second only if that needs it.
      const std::string wanted =
          is_imaginary && unpacked.variables.size() == 1 ? "" : options_.variable;
      if (options_.ignore_labels) drop_basis_labels(unpacked.variables);
      FileVariables variables = complete_variables(std::move(unpacked.variables), wanted);
      if (!options_.imag.empty()) {
        for (FileVariable& variable : variables) variable.warning.clear();
      }
      const auto choose = [&](const FileVariables& among) {
        const std::string name =
            options_.ensemble && wanted.empty() ? kets_variable(among) : wanted;
        Choice choice = choose_variable(among, name, dimension_, warnings);
        heed_caveats(unpacked, choice.name, !options_.variable.empty(), warnings);
        return choice;
      };
      if (is_imaginary) return choose(variables);
      variables_ = std::move(variables);
      if (report_ != nullptr) report_->reader = unpacked.reader;
      if (report_ != nullptr) list_variables(variables_, *report_);
      Choice choice = with_advice([&] { return choose(variables_); });
      if (report_ != nullptr) report_->taken = choice.name;
      return choice;
    });
  }

  Layout find_layout(Warnings& warnings) {
    const SharedArray& array = choice_.array;
    if (options_.operators) return operator_layout(array);
    if (!options_.ensemble && holds_tallies(*array, choice_.name, dimension_)) {
      throw InputError("this is a table of counts, not a state");
    }
    stored_dims_ = dims_beside(variables_, choice_.name);
    Index dimension = dimension_;
    const Dims& stated = stored_dims_.empty() ? array->dims : stored_dims_;
    // Some files call the shape their dims.
    if (dimension == 0 && stated != without_unit_axes(array->shape)) {
      dimension = expected_dimension(stated);
    }
    if (options_.ensemble) {
      weights_ = weights_beside(variables_, choice_.name, warnings);
      return ensemble_layout(array, dimension, std::ssize(weights_), warnings);
    }
    if (!options_.keep_invalid) require_finite(*array);
    try {
      Layout layout = choose_layout(array, dimension, warnings);
      if (layout.is_ket() && layout.dimension != dimension) refuse_probabilities(array);
      if (layout.count == 1 || !gives_state(array, layout.dimension)) require_finite(*array);
      return layout;
    } catch (const InputError&) {
      require_finite(*array);  // the likelier cause
      throw;
    }
  }

  /// Returns the dims that the labels or the axes show.
  Dims copy_states(const Layout& layout, Warnings& warnings) {
    const Words labels = options_.ignore_labels
                             ? Words{}
                             : labels_beside(variables_, choice_.name, layout.dimension);
    const Index count = layout.count / (options_.ensemble ? layout.stack.back().extent : 1);
    if (count > 1) {
      if (!options_.ensemble) result_.times = times_in_first_column(*choice_.array, layout);
      if (result_.times.empty()) result_.times = times_beside(variables_, choice_.name, count);
    }
    variables_.clear();  // and with them the file's bytes
    const Dims given = in_file_order(options_.dims);
    const bool labels_differ = std::ssize(layout.array->row_labels) > layout.dimension;
    StateOrder order;
    result_.states.reserve(layout.count);
    for (Index state = 0; state < layout.count; ++state) {
      if (state == 0 || labels_differ) order = state_order(layout, state, labels, given);
      Matrix& matrix = result_.states.emplace_back(layout.dimension, layout.width());
      for_each_entry(matrix.rows(), matrix.cols(), [&](Index i, Index j) {
        const Index column = order.columns.empty() || layout.is_ket() ? j : order.columns[j];
        matrix(order.rows.empty() ? i : order.rows[i], column) = layout.at(state, i, j);
      });
      if (layout.count > 1) result_.labels.push_back(layout.label(state));
    }
    const bool is_moved = !std::is_sorted(order.rows.begin(), order.rows.end()) ||
                          !std::is_sorted(order.columns.begin(), order.columns.end());
    if (report_ != nullptr && is_moved) report_->arrangement += ", put in the order of the basis";
    if (is_moved && layout.rows.size() == 1) {
      warnings.push_back(fmt::format(
          "its labels put the entries in another order than the file's; {} keeps the file's",
          option_name("ignore_labels", true)));
    }
    return order.dims;
  }

  void gather_ensembles(const Layout& layout) {
    result_.states = weighted_rows(result_.states, layout.stack.back().extent, weights_);
    result_.labels.clear();
  }

  /// Also the other way round.
  [[nodiscard]] Dims in_file_order(const Dims& dims) const {
    return options_.reverse_qubits ? Dims(dims.rbegin(), dims.rend()) : dims;
  }

  void settle_dims(const Layout& layout, const Dims& shown, Warnings& warnings) {
    result_.dims = options_.dims;
    if (!result_.dims.empty()) return;
    for (const Dims& dims :
         {stored_dims_, in_file_order(layout.array->dims), in_file_order(shown)}) {
      if (dims.size() < 2) continue;
      if (expected_dimension(dims) == layout.dimension) {
        result_.dims = dims;
        if (const Dims usual = assumed_dims(layout.dimension); usual.size() > 1 && usual != dims) {
          warnings.push_back(
              fmt::format("took the dims {} from the file, where {} would be assumed",
                          format_dims(dims), format_dims(usual)));
        }
        return;
      }
      if (dims == without_unit_axes(choice_.array->shape)) continue;
      warnings.push_back(fmt::format("the file's dims, {}, do not fit {}, and are not used",
                                     format_dims(dims), layout.describe()));
    }
  }

  const ReadOptions& options_;
  ReadingReport* report_;
  Index dimension_;
  FileVariables variables_;
  Choice choice_;
  Dims stored_dims_;  ///< in the order in which the user would give them
  std::vector<Complex> weights_;
  StateFile result_;
};

}  // namespace

std::shared_ptr<Source> open_source(const std::filesystem::path& file, Index dimension,
                                    const std::string& wanted) {
  std::string bytes = read_whole_file(file, max_file_bytes);
  std::error_code ignored;
  const bool is_regular = std::filesystem::is_regular_file(file, ignored);
  return Source::of(std::move(bytes), {file.filename().string(), is_regular ? file.string() : "",
                                       false, dimension, wanted});
}

Index expected_dimension(const Dims& dims) {
  Index dimension = 1;
  for (const Index d : dims) {
    if (d < 1 || d > max_entries / dimension) return 0;
    dimension *= d;
  }
  return dims.empty() ? 0 : dimension;
}

Dims assumed_dims(Index dimension) {
  const auto size = static_cast<std::size_t>(dimension);
  if (std::has_single_bit(size)) return Dims(std::countr_zero(size), 2);  // NOLINT
  const Index side = std::lround(std::sqrt(dimension));
  return side * side == dimension ? Dims{side, side} : Dims{dimension};
}

FindReader readers_of(const Registry* registry) {
  return [readers = registry != nullptr ? *registry : Registry()](Source& source) {
    return find_reader(source, readers);
  };
}

StateFile read_and_report(const std::filesystem::path& file, const ReadOptions& options,
                          ReadingReport* report) {
  return StateReading(options, report).run(file);
}

}  // namespace qroof::io

namespace qroof {

StateFile read_states(const std::filesystem::path& file, const ReadOptions& options) {
  return io::read_and_report(file, options, nullptr);
}

}  // namespace qroof
