#include "engine/io/counts/count_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>

#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

constexpr std::array<std::string_view, 18> role_names{
    "unknown", "setting", "outcome", "counts",      "rate",     "probability",
    "shots",   "time",    "group",   "accidentals", "singles",  "window",
    "ignore",  "index",   "clock",   "note",        "constant", "derived"};

}  // namespace

std::string_view role_name(Role role) { return role_names.at(static_cast<std::size_t>(role)); }

std::vector<const CountColumn*> CountTable::with_role(Role role) const {
  std::vector<const CountColumn*> found;
  for (const CountColumn& column : columns) {
    if (column.role != role) continue;
    const auto later = std::find_if(found.begin(), found.end(), [&](const CountColumn* other) {
      return other->named_by_user > column.named_by_user;
    });
    found.insert(later, &column);
  }
  return found;
}

void check_table_size(std::size_t rows, std::size_t columns) {
  constexpr std::size_t most_cells = formats::max_entries / 2;
  // A column for each outcome of seven qubits, or for each projector of four.
  constexpr std::size_t most_columns = 2000;
  if (columns <= most_columns && rows <= most_cells / std::max<std::size_t>(columns, 1)) return;
  throw InputError(fmt::format("it is too large: the limit is {} cells in {} columns or keys",
                               most_cells, most_columns));
}

bool ColumnChoice::applies_to(std::string_view column, std::size_t number) const {
  const std::string wanted = formats::lowercase(name);
  const std::string whole = formats::lowercase(column);
  if (wanted == whole) return true;
  if (formats::is_digits(name)) return column.empty() && name == std::to_string(number);
  return wanted == formats::trim(std::string_view(whole).substr(0, whole.find_first_of("(["))) ||
         whole.ends_with("." + wanted) || whole.starts_with(wanted + ".");
}

ColumnChoices parse_column_choices(const Words& choices) {
  const Words valid(role_names.begin() + 1,
                    role_names.begin() + static_cast<int>(Role::ignore) + 1);
  ColumnChoices parsed;
  for (const std::string& choice : choices) {
    const std::size_t equals = choice.find('=');
    if (equals == std::string::npos || equals + 1 == choice.size()) {
      throw InputError(fmt::format("{} takes ROLE=NAME, such as counts=AB, and not '{}'",
                                   option_name("column"), excerpt(choice)));
    }
    const std::string role(formats::trim(std::string_view(choice).substr(0, equals)));
    const auto known = std::find(valid.begin(), valid.end(), role);
    if (known == valid.end()) throw InputError(unknown_name("role of a column", role, valid));
    parsed.push_back({static_cast<Role>(known - valid.begin() + 1),
                      std::string(formats::trim(std::string_view(choice).substr(equals + 1)))});
  }
  return parsed;
}

std::string column_advice(Role role, std::string_view name) {
  const bool is_plain = std::all_of(name.begin(), name.end(), [](char c) {
    return formats::is_letter(c) || formats::is_digit(c) || formats::is_one_of(c, "_./-+");
  });
  std::string shown = excerpt(name);
  for (std::size_t at = shown.find('\''); at != shown.npos; at = shown.find('\'', at + 4))
    shown.replace(at, 1, R"('\'')");
  return fmt::format("{0} {1}{2}={3}{1}", option_name("column"), is_plain ? "" : "'",
                     role_name(role), shown);
}

Role role_of_key(std::string_view name, const ColumnChoices& choices) {
  for (const ColumnChoice& choice : choices) {
    if (choice.applies_to(name)) return choice.role;
  }
  return meaning_of(name).role;
}

}  // namespace qroof::count_formats
