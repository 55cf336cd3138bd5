// Gathers rows of numbers into a table.
#pragma once

#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/reader.hpp>
#include <string_view>
#include <vector>

#include "rows.hpp"

namespace qroof::formats {

/// Its methods throw a TextError where the rows do not fit together.
class Table {
 public:
  void add(const TextRow& row);
  /// Starts a further group of columns, as MATLAB's display of a wide matrix does.
  void continue_at_column(Index column, std::size_t offset);
  /// Gives one array, or one for each of the blocks that stand side by side, with their row labels.
  /// Leaves the table empty.
  std::vector<Array> finish(const InputFile& file, Warnings& warnings);

  [[nodiscard]] bool empty() const { return rows_ == 0; }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index width() const { return width_; }
  [[nodiscard]] bool is_labelled() const { return !first_.label.empty(); }
  [[nodiscard]] const TextRow& first_row() const { return first_; }
  /// Whether all it holds is a row that numbers the columns.
  [[nodiscard]] bool is_index_row() const;

 private:
  bool set_heading_aside(const TextRow& second);
  void note_labels(const TextRow& row);
  void close_group();
  Array joined_groups();
  void unwrap(const InputFile& file, Warnings& warnings);
  void drop_series_heading(Index dimension, Warnings& warnings);
  void take_numbers_as_labels(Array& array);
  std::vector<Array> blocks_of(const Array& whole);

  TextRow first_;
  std::vector<Complex> values_;
  Index rows_ = 0;
  Index width_ = 0;
  Index index_columns_ = 0;
  std::vector<Complex> stated_size_;    ///< from a first line such as "4 4"
  std::optional<TextError> if_ragged_;  ///< the error if that line turns out not to be the size
  std::vector<Array> groups_;
  Index columns_in_groups_ = 0;

  std::optional<TextError> unless_wrapped_;  ///< of the first line that is too short
  Shape line_widths_;                        ///< kept only from that line on, but for all lines
  std::vector<Words> labels_;                ///< of each block
  Words digit_cells_;                        ///< the first cells, for as long as all are like "01"
  Index rows_with_point_ = 0;
};

}  // namespace qroof::formats
