// The ways to write counts down, each brought to a table. Their InputErrors do not name the file.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_literal.hpp"
#include "engine/io/counts/count_rows.hpp"
#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {

/// What the user says beside the file.
struct LayoutHints {
  ColumnChoices choices{};
  Words settings{};  ///< the labels of a file of their own
};

/// Rows of text or of a spreadsheet. Nothing if they have no labels.
std::optional<CountTable> table_of_rows(std::vector<SheetRow> rows, const LayoutHints& hints);

/// Dicts by label or by outcome, lists of records, and lists that run in parallel. Nothing if it
/// has no labels.
std::optional<CountTable> table_of_literal(const Literal& literal, const LayoutHints& hints);

/// One for each array of counts, beside labels or measurement operators. `wanted` names the array,
/// or is empty.
std::vector<CountTable> tables_of_arrays(const Variables& variables, const std::string& wanted,
                                         const LayoutHints& hints);

/// Turns the metadata of qiskit-experiments into settings, outcomes and a readout calibration.
/// Leaves any other table as it is.
void resolve_qiskit_metadata(CountTable& table);

}  // namespace qroof::count_formats
