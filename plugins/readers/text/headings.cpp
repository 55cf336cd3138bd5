#include "headings.hpp"

#include <algorithm>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/numerals.hpp>
#include <set>

namespace qroof::formats {
namespace {

Dims take_dims(Cursor& in) {
  in.skip(" \t=:,;\"'");
  in.skip(" [({");
  Dims dims;
  while (is_digit(in.peek()) && dims.size() < max_nesting) {
    Cursor digits{in.take_while(is_digit)};
    const double extent = take_numeral(digits).value_or(0);
    if (extent < 1 || extent > max_ket_dimension || in.peek() == '.') return {};
    dims.push_back(static_cast<Index>(extent));
    in.skip(" \t,;x");
    if (in.take("×")) in.skip(" ");
  }
  return dims;
}

/// HH, HV, … from "HH_re, HH_im, HV_re, …" or "Re HH, Re HV, …, Im HH, …".
Words without_part_names(Words::const_iterator begin, Words::const_iterator end) {
  Words labels;
  std::set<std::string> seen;
  for (; begin != end; ++begin) {
    std::string label = *begin;
    for (const std::string_view part : {"real", "imag", "re", "im"}) {
      const std::size_t at = lowercase(label).find(part);
      if (at != std::string::npos) label.erase(at, part.size());
    }
    label = std::string(trim(label, " _.()[]"));
    if (seen.insert(label).second) labels.push_back(label);
  }
  return labels;
}

}  // namespace

bool is_state_label(std::string_view word) {
  word = trim(word, " \t,;:=|<>");
  return word.size() > 1 && word.find_first_not_of("HVDARLIXYZ") == std::string_view::npos;
}

bool is_basis_heading(std::string_view line) {
  constexpr Index fewest = 4;
  Words cells = heading_cells(line);
  if (std::ssize(cells) < fewest) return false;
  return are_digit_labels(cells) || std::all_of(cells.end() - fewest, cells.end(), is_state_label);
}

void apply_commented_labels(std::string_view text, Array& array) {
  if (array.shape.size() < 2 || !array.row_labels.empty()) return;
  const Index rows = array.shape.end()[-2];
  const Index count = rows > 1 ? rows : array.shape.back();
  for (Cursor in{text}; !in.done(); in.next_line()) {
    if (!in.at_line_end() && !in.skip("#%!")) return;
    Words labels;
    for (Cursor line{in.rest_of_line()}; line.skip(" \t,;:=()[]{}|<>'\"."), !line.done();) {
      labels.emplace_back(
          line.take_while([](char c) { return !is_one_of(c, " \t,;:=()[]{}|<>'\"."); }));
    }
    if (std::ssize(labels) < count || count < 4) continue;
    labels.erase(labels.begin(), labels.end() - count);
    const auto is_basis_state = [](const std::string& label) {
      return label.size() > 1 && label.find_first_not_of("HVgeud") == std::string::npos;
    };
    if (are_digit_labels(labels) || std::all_of(labels.begin(), labels.end(), is_basis_state)) {
      (rows > 1 ? array.row_labels : array.column_labels) = labels;
      return;
    }
  }
}

Words heading_cells(std::string_view line) {
  const std::string_view separators = line.find_first_of("\t;,") != line.npos ? "\t;,"
                                      : line.starts_with("| ")                ? "|"
                                                                              : " ";
  Words cells;
  for (Cursor in{line}; !in.done(); in.skip(separators)) {
    const auto cell = trim(in.take_while([&](char c) { return !is_one_of(c, separators); }));
    if (!cell.empty()) cells.emplace_back(cell);
  }
  return cells;
}

bool are_digit_labels(const Words& cells) {
  const auto is_alike = [&](const std::string& cell) {
    return is_digits(cell) && cell.size() == cells[0].size();
  };
  return cells.size() > 1 && cells[0].size() > 1 &&
         std::all_of(cells.begin(), cells.end(), is_alike) &&
         std::min_element(cells.begin(), cells.end())->starts_with('0') &&
         std::set(cells.begin(), cells.end()).size() == cells.size();
}

Words apply_heading(std::string_view heading, std::vector<Array>& blocks) {
  const Words cells = heading_cells(heading);
  if (cells.empty() || cells.size() % blocks.size() != 0) return {};
  const Index share = std::ssize(cells) / std::ssize(blocks);
  Words names;
  auto end = cells.begin();
  for (Array& block : blocks) {
    end += share;
    const Index rows = block.shape[0];
    const Index width = block.shape[1];
    // The row labels may have headings too: one, or one for each subsystem.
    const bool labelled = !block.row_labels.empty();
    if (share == width || share == width + 1 || (labelled && share > width)) {
      block.column_labels.assign(end - width, end);
      Words paired = labelled || width != 2 * rows ? Words{} : without_part_names(end - width, end);
      if (std::ssize(paired) == rows && rows > 1) block.row_labels = std::move(paired);
    } else if (!labelled && width == 2 * rows && (share == rows || share == rows + 1)) {
      block.row_labels.assign(end - rows, end);  // each heads the two parts of a column
    }
    if (blocks.size() > 1 && (share == 1 || share == width + 1)) names.push_back(*(end - share));
  }
  return names;
}

Dims stated_dims(std::string_view text, Words& warnings) {
  Dims stated;
  for (auto at = text.find("ims"); at != text.npos; at = text.find("ims", at + 1)) {
    if (at == 0 || !is_one_of(text[at - 1], "dD") || (at > 1 && is_letter(text[at - 2]))) continue;
    Cursor in{text, at + 3};
    const Dims dims = take_dims(in);
    if (dims.size() < 2) continue;
    if (!stated.empty() && dims != stated) {
      warnings.emplace_back("the text states several different dims, so none of them is used");
      return {};
    }
    stated = dims;
  }
  // Qiskit lists the least significant subsystem first.
  if (!stated.empty() && contains_any(text, {"DensityMatrix(", "Statevector("})) {
    std::reverse(stated.begin(), stated.end());
  }
  return stated;
}

}  // namespace qroof::formats
