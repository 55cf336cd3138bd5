// The records of qiskit-experiments. Letters and bits keep Qiskit's order, with qubit 0 last.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_layouts.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

CountColumn* column_ending_in(CountTable& table, const std::string& key) {
  for (CountColumn& column : table.columns) {
    if (column.name == key || column.name.ends_with("." + key)) return &column;
  }
  return nullptr;
}

std::vector<std::size_t> indices_in(std::string_view list) {
  std::vector<std::size_t> indices;
  for (formats::Cursor in{list}; in.skip(" ,[]()"), !in.done();) {
    const std::string_view digits = in.take_while(formats::is_digit);
    if (std::from_chars(digits.data(), digits.data() + digits.size(), indices.emplace_back()).ec !=
        std::errc{})
      throw InputError(fmt::format("'{}' is no list of indices", excerpt(list)));
  }
  return indices;
}

/// Bit `place`, counted from the right, of a key such as "0 11" or "0x3".
char bit_of_key(const std::string& key, std::size_t place) {
  const bool is_hexadecimal = key.starts_with("0X");
  const std::string_view digits = std::string_view(key).substr(is_hexadecimal ? 2 : 0);
  const std::size_t from_end = is_hexadecimal ? place / 4 : place;
  if (from_end >= digits.size() && is_hexadecimal) return '0';
  const std::size_t value = from_end >= digits.size()
                                ? digits.npos
                                : std::string_view(is_hexadecimal ? "0123456789ABCDEF" : "01")
                                      .find(digits[digits.size() - 1 - from_end]);
  if (value == digits.npos)
    throw InputError(fmt::format("the outcome '{}' has no bit {}", excerpt(key), place));
  return (is_hexadecimal ? value >> place % 4 : value) % 2 == 0 ? '0' : '1';
}

/// P(read i | prepared j) of each qubit, from the rows that prepared a known state.
std::vector<RealMatrix> readout_of(const CountTable& table, const CountColumn& prepared,
                                   const CountColumn& outcomes, const CountColumn& counts,
                                   std::size_t qubits) {
  std::vector<RealMatrix> readout(qubits, RealMatrix::Zero(2, 2));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string& state = prepared.cells[row];
    if (state.empty()) continue;
    at_place(table.places[row], [&] {
      if (state.size() != qubits) {
        throw InputError(fmt::format(
            "it calibrates {} qubits, of which {} were measured; give their calibration with {}",
            state.size(), qubits, option_name("readout")));
      }
      const double count = as_count(number_in(counts.cells[row]).value_or(NAN));
      for (std::size_t place = 0; place < qubits; ++place) {
        readout[qubits - 1 - place](bit_of_key(bare_outcome(outcomes.cells[row]), place) - '0',
                                    bit_of_key(state, place) - '0') += count;
      }
    });
  }
  for (RealMatrix& matrix : readout) {
    for (const Index j : {0, 1})
      matrix.col(j) /= as_positive(matrix.col(j).sum(), "number of shots of a calibration");
  }
  return readout;
}

}  // namespace

void resolve_qiskit_metadata(CountTable& table) {
  CountColumn* const bases = column_ending_in(table, "m_idx");
  CountColumn* const outcomes = column_ending_in(table, "outcome");
  if (bases == nullptr || outcomes == nullptr) return;
  for (const char* key : {"p_idx", "cond_clbits"}) {
    const CountColumn* column = column_ending_in(table, key);
    const auto is_unset = [](const std::string& cell) { return cell != "0" && says_no(cell); };
    if (column != nullptr && !std::all_of(column->cells.begin(), column->cells.end(), is_unset))
      throw InputError("the data are not those of one plain, unconditioned StateTomography");
  }
  const CountColumn* clbits = column_ending_in(table, "clbits");
  CountColumn* const prepared = column_ending_in(table, "state_label");
  const CountColumn* counts = column_ending_in(table, "counts");
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (prepared != nullptr && counts != nullptr && !prepared->cells[row].empty()) continue;
    kept.push_back(row);
    at_place(table.places[row], [&] {
      const std::vector<std::size_t> axes = indices_in(bases->cells[row]);
      const std::vector<std::size_t> places =
          indices_in(clbits != nullptr ? clbits->cells[row] : "");
      if (axes.empty() || (clbits != nullptr && places.size() != axes.size()))
        throw InputError("it needs 'm_idx' and 'clbits' with an entry for each measured qubit");
      const std::string key = bare_outcome(outcomes->cells[row]);
      std::string setting;
      std::string bits;
      for (std::size_t q = axes.size(); q-- > 0;) {
        if (axes[q] > 2) throw InputError("its 'm_idx' is not of the Pauli basis");
        setting += "ZXY"[axes[q]];
        bits += bit_of_key(key, clbits != nullptr ? places[q] : q);
      }
      bases->cells[row] = setting;
      outcomes->cells[row] = bits;
    });
  }
  bases->role = Role::setting;
  if (kept.size() == table.rows() || kept.empty()) return;
  table.readout = readout_of(table, *prepared, *outcomes, *counts, bases->cells[kept[0]].size());
  const auto keep_rows = [&](Words& cells) {
    Words left;
    for (const std::size_t row : kept) left.push_back(std::move(cells[row]));
    cells = std::move(left);
  };
  keep_rows(table.places);
  for (CountColumn& column : table.columns) keep_rows(column.cells);
}

}  // namespace qroof::count_formats
