// Every layout of counts is first brought to one table, with a row for each count or shot. Then
// each column gets a role, and the table is read by those roles alone.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_formats.hpp"

namespace qroof::count_formats {

enum class Role {
  unknown,
  // The user may name these.
  setting,
  outcome,
  counts,
  rate,
  probability,
  shots,
  time,
  group,
  accidentals,
  singles,
  window,
  ignore,
  // These cannot change the answer, and are passed over.
  index,
  clock,
  note,
  constant,
  derived,
};

std::string_view role_name(Role role);

/// Whether a column of that role says how often an outcome came.
inline bool is_amount(Role role) {
  return role == Role::counts || role == Role::rate || role == Role::probability;
}

/// What the name of a column or a key says.
struct NameMeaning {
  Role role = Role::unknown;
  bool is_vague = false;  ///< "n", "time" and "state" have other meanings too
  /// It speaks of a calibration or a correction, so even a constant may change the answer.
  bool is_correction = false;
  double unit = 0;        ///< in seconds, per second or as a fraction; 0 if none is stated
  bool is_rate = false;   ///< the unit is per time
  double counted_in = 0;  ///< the seconds of "counts in 10 s"
  std::string key{};      ///< the outcome or label that it heads, as "01" in "n01"
};

NameMeaning meaning_of(std::string_view name);

struct CountColumn {
  enum class Origin {
    data,
    metadata,  ///< under a key such as "metadata"
    position,  ///< the place in a list
    key,       ///< the key under which the counts stand
    numbers,   ///< a list or an array that does not follow the counts
  };

  std::string name{};
  Words cells{};
  Role role = Role::unknown;
  Origin origin = Origin::data;
  std::size_t number = 0;  ///< counted from 1, in a sheet
  NameMeaning meaning{};
  int named_by_user = 0;  ///< the place among the user's choices, from 1
  std::string doubt{};    ///< why its role is unknown, if there is more to say than that

  /// As the user would name it.
  [[nodiscard]] std::string title() const { return name.empty() ? std::to_string(number) : name; }
};

struct CountTable {
  std::vector<CountColumn> columns{};
  Words places{};                           ///< of each row, for messages
  std::string_view column_word = "column";  ///< or key, or variable
  bool has_plain_numbers = false;           ///< a program wrote them, so 4.900 is 4.9
  char decimal_mark = '.';  ///< the likelier one: a comma, where semicolons part the cells
  std::string label{};      ///< tells it from the other tables of its file
  /// The kets of each measurement, if the settings are their indices and no labels.
  std::vector<Matrix> operators{};
  Dims dims{};
  std::vector<RealMatrix> readout{};

  [[nodiscard]] std::size_t rows() const { return places.size(); }
  /// In the order in which the user named them, or else as they stand.
  [[nodiscard]] std::vector<const CountColumn*> with_role(Role role) const;
};

/// Throws an InputError if a table of that size is too large to hold.
void check_table_size(std::size_t rows, std::size_t columns);

/// One `--column ROLE=NAME`.
struct ColumnChoice {
  Role role;
  std::string name;

  /// By its whole name, its name without the unit or the parents, or its number.
  [[nodiscard]] bool applies_to(std::string_view column, std::size_t number = 0) const;
};

using ColumnChoices = std::vector<ColumnChoice>;

ColumnChoices parse_column_choices(const Words& choices);

/// "--column counts=AB", as the front end spells it.
std::string column_advice(Role role, std::string_view name);

/// The user's choice for a key, or else what its name says.
Role role_of_key(std::string_view name, const ColumnChoices& choices);

/// By the user's choices, the names and the content. A column that is not understood stays unknown.
void assign_roles(CountTable& table, const ColumnChoices& choices);

/// One for each group of rows. Throws an InputError if a role is unknown or a cell is bad.
std::vector<Counts> counts_of_table(const CountTable& table, const CountFileOptions& options);

/// A number in any notation, also with a decimal comma or with its thousands set apart.
bool is_number_cell(std::string_view cell);

struct ColumnNumbers {
  std::vector<double> values;
  double last_digit;  ///< the worth of the last decimal that any cell has
};

/// The cells of a column together settle whether 4.900 is 4.9 or 4900.
ColumnNumbers numbers_of_column(const CountTable& table, const CountColumn& column);

}  // namespace qroof::count_formats
