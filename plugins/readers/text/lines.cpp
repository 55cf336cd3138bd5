#include "lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <qroof/formats/numerals.hpp>
#include <qroof/formats/unicode.hpp>
#include <string>
#include <utility>

#include "headings.hpp"
#include "literals.hpp"
#include "named_arrays.hpp"
#include "rows.hpp"
#include "tables.hpp"

namespace qroof::formats {
namespace {

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_' || !is_ascii(c); }

bool is_identifier(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_name_character);
}

/// "rho" from "rho =" or "rho(:,:,2) =", and "Sample" from "Sample 12:".
std::string name_from(std::string_view title) {
  constexpr std::string_view margin = " \t,;|:=<-.\\";
  title = trim(title, margin);
  title = title.substr(0, std::min(title.find("(:,"), title.find("[:,")));
  if (is_identifier(title)) return excerpt(title);
  std::string name = excerpt(title);
  std::erase_if(name, is_digit);
  return std::string(trim(name, margin));
}

/// A lost row cannot hide in a square matrix, as it can in a ket or in a table that is no state.
bool may_lack_a_row(const Array& array, const InputFile& file) {
  const Shape& shape = array.shape;
  if (shape.size() != 2 || shape[0] == shape[1]) return false;
  return shape[1] <= 2 || !file.rate(array, 0).fits;
}

class LineReader {
 public:
  LineReader(std::string_view text, EntryParser& entries, const InputFile& file, Warnings& warnings)
      : in_{text}, entries_(entries), file_(file), warnings_(warnings) {}

  std::vector<NamedArray> run() && {
    while (!in_.done()) read_line();
    close_table();
    if (arrays_.empty() && lone_row_) arrays_.add("", std::move(*lone_row_));
    if (arrays_.empty()) {
      if (!numbered_title_) throw ReadError("the file holds no numbers");
      if (numbered_title_->fault) throw TextError(*numbered_title_->fault);
      throw unreadable_entry({in_.text, numbered_title_->offset});
    }
    std::vector<NamedArray> stacks = std::move(arrays_).stacks();
    const auto is_doubtful = [&](const NamedArray& one) {
      return may_lack_a_row(one.array, file_);
    };
    if (trailing_title_) {
      warn_of_skipped(*trailing_title_);
    } else if (numbered_title_ && std::all_of(stacks.begin(), stacks.end(), is_doubtful)) {
      warn_of_skipped(*numbered_title_);
    }
    return stacks;
  }

 private:
  void read_line() {
    in_.skip(" \t");
    // After an array, more statements may follow on what can be a very long line.
    if (in_.at >= line_end_) line_end_ = in_.at + in_.rest_of_line().size();
    const std::string_view line = in_.text.substr(in_.at, line_end_ - in_.at);
    if (is_empty_row(line)) {
      after_gap_ = true;
      in_.next_line();
      return;
    }
    if (read_display_heading()) return;

    const Clues clues = entries_.clues;
    std::optional<TextError> literal_fault;
    if (!read_literal(line, literal_fault)) {
      const Clues literal_clues = std::exchange(entries_.clues, clues);
      TextRow row = take_row(in_, entries_);
      if (literal_fault) {
        row.fault = literal_fault;
        row.cuts.clear();
      }
      const bool assigns =
          row.values.size() == 1 && row.label.ends_with('=') && !is_state_label(row.label);
      if (row.is_title || assigns) {
        entries_.clues = clues;
        close_table(&row);
        add_title(std::move(row));
      } else if (row.fault && row.cuts.empty()) {
        entries_.clues = literal_fault ? literal_clues : clues;
        throw TextError(*row.fault);
      } else {
        add_row(row);
      }
    }
    in_.take('\n');
    after_gap_ = false;
  }

  /// MATLAB's and Octave's "Columns 5 through 8" and common factor "1.0e-03 *".
  bool read_display_heading() {
    Cursor next = in_;
    if (const std::optional<double> scale = take_numeral(next)) {
      next.skip(" ");
      if (!next.take('*') || !trim(next.rest_of_line()).empty()) return false;
      close_table();
      scale_ = *scale;
    } else {
      if (!next.take("Columns ") && !next.take("Column ")) return false;
      Cursor end = next;
      if (end.take_while(is_digit).empty()) return false;
      Cursor column{end.since(next.at)};
      if (end.take(" through ") || end.take(" and ")) end.take_while(is_digit);
      if (!trim(end.rest_of_line(), " :").empty()) return false;
      table_.continue_at_column(static_cast<Index>(std::min(*take_numeral(column), 1e15)), in_.at);
    }
    in_.next_line();
    return true;
  }

  /// An array at the start of the line, or after a name. If it may yet be prose, such as QuTiP's
  /// "Quantum object: dims = [[2], [2]], shape = …", its fault is only noted.
  bool read_literal(std::string_view line, std::optional<TextError>& fault) {
    constexpr std::size_t longest_name = 200;
    const std::string_view head = line.substr(0, longest_name);
    const std::size_t arrow = head.find("<-");
    for (const std::size_t skipped : {std::size_t{0}, head.find('=') + 1, head.find(':') + 1,
                                      arrow < head.size() ? arrow + 2 : 0}) {
      if (skipped == 0 && fault) continue;
      const std::string_view name = trim(line.substr(0, skipped), " \t:=<-");
      Cursor next{in_.text, in_.at + skipped};
      next.skip(" \t=");
      try {
        std::optional<Array> array = take_literal(next, entries_, file_, warnings_);
        if (!array) continue;
        add_literal(name, std::move(*array));
      } catch (const TextError& error) {
        if (error.offset > line_end_ || is_identifier(name)) throw;
        fault = fault.value_or(error);
        continue;
      }
      in_ = next;
      return true;
    }
    return false;
  }

  void add_literal(std::string_view name, Array array) {
    if (entries_.dialect().decimal_comma) throw TextError(0, "a list has no decimal commas");
    if (name.empty() && array.shape.size() == 1 && !array.values.empty()) {
      add_row({.offset = in_.at, .values = std::move(array.values)});
      return;
    }
    close_table();
    if (!name.empty()) title_ = name;
    keep(std::move(array));
  }

  void add_row(const TextRow& row) {
    const bool labelled = !row.label.empty();
    if (!table_.empty()) {
      const bool same_width = table_.width() == std::ssize(row.values);
      if (labelled && same_width && !table_.is_labelled() && table_.is_index_row()) {
        table_ = {};
      } else if (labelled != table_.is_labelled() || (labelled && !same_width && is_lone_row())) {
        close_table(&row);
      }
    }
    table_.add(row);
  }

  /// One row with a label is likelier a title ("Run 3") than a table.
  [[nodiscard]] bool is_lone_row() const { return table_.rows() == 1 && table_.is_labelled(); }

  /// `next` is the line that ends the table, if that could also be a damaged row of it.
  void close_table(const TextRow* next = nullptr) {
    const bool lone = is_lone_row();
    const bool labelled = table_.is_labelled();
    const bool numbers_columns = table_.is_index_row();
    TextRow first = table_.first_row();
    std::vector<Array> blocks = table_.finish(file_, warnings_);
    if (blocks.empty() || blocks[0].values.empty()) return;
    const Words names = apply_heading(std::exchange(heading_, {}), blocks);
    Array& array = blocks[0];
    if (lone) {
      if (array.values.size() == 1 || numbers_columns || !is_one_of(first.label.back(), "=:")) {
        if (array.values.size() > 1) lone_row_ = std::move(array);
        add_title(std::move(first));
        return;
      }
      title_ = first.label;
    }
    const bool complete = labelled || (array.shape[0] == array.shape[1] && array.shape[0] > 1);
    const std::string_view title = title_;
    const double scale = scale_;
    for (std::size_t n = 0; n < blocks.size(); ++n) {
      title_ = names.empty() ? title : names[n];
      scale_ = scale;
      keep(std::move(blocks[n]));
    }
    if (next != nullptr && !complete && !after_gap_ &&
        next->text.find_first_of(":=") == std::string_view::npos) {
      interruption_ = next->fault.value_or(unreadable_entry({in_.text, next->offset}));
    }
  }

  void keep(Array array) {
    if (interruption_) throw TextError(*interruption_);
    if (const double scale = std::exchange(scale_, 1); scale != 1) {
      for (Complex& z : array.values) z *= scale;
    }
    arrays_.add(name_from(std::exchange(title_, {})), std::move(array));
    heading_ = {};
    trailing_title_.reset();
  }

  void add_title(TextRow row) {
    const std::string_view target = Cursor{row.text}.take_while(is_name_character);
    const bool computes = row.text.find('=') < row.text.size() - 1 && name_from(row.text) != target;
    if (computes && !target.empty() && arrays_.has(std::string(target))) {
      throw TextError(row.offset, fmt::format("cannot follow this change to '{}'; save its value",
                                              excerpt(target)));
    }
    // Octave puts "Diagonal Matrix" between "rho =" and the rows.
    const bool names = !title_.ends_with('=') || row.text.ends_with('=');
    if (names && !is_basis_heading(row.text)) title_ = row.text;
    heading_ = row.text;
    row.values.clear();
    if (!arrays_.empty() && !trailing_title_) trailing_title_ = row;
    if (!numbered_title_ && has_digit(row.text) && !is_basis_heading(row.text)) {
      numbered_title_ = std::move(row);
    }
  }

  void warn_of_skipped(const TextRow& row) {
    warnings_.push_back(fmt::format("{}: skipped '{}', which is not a row of numbers",
                                    describe_place(in_.text, row.offset), excerpt(row.text)));
  }

  Cursor in_;
  EntryParser& entries_;
  const InputFile& file_;
  Warnings& warnings_;
  std::size_t line_end_ = 0;
  bool after_gap_ = false;

  NamedArrays arrays_;
  Table table_;
  std::string_view title_;
  std::string_view heading_;  ///< the last line of words, which may label the columns
  double scale_ = 1;

  std::optional<Array> lone_row_;          ///< serves if there is nothing else
  std::optional<TextRow> numbered_title_;  ///< the first title with a digit in it
  std::optional<TextRow> trailing_title_;  ///< the first title after the last array
  std::optional<TextError> interruption_;  ///< is raised if more numbers follow
};

}  // namespace

std::vector<NamedArray> read_lines(std::string_view text, EntryParser& entries,
                                   const InputFile& file, Warnings& warnings) {
  return LineReader(text, entries, file, warnings).run();
}

}  // namespace qroof::formats
