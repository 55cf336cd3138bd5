// The files of the Kwiat library: assignments, bare tables, arrays and JSON.
#include <fmt/core.h>

#include <algorithm>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/entries.hpp>
#include <utility>

#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/counts/count_operators.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::count_formats {
namespace {

/// The rows of nested lists, up to the end of the line on which the brackets close.
std::vector<Numbers> take_lists(formats::Cursor& in) {
  std::vector<Numbers> rows(1);
  formats::EntryParser entries;
  for (int depth = 0; depth > 0 || !in.at_line_end();) {
    if (in.done()) throw InputError("a bracket is not closed");
    if (in.skip(" \t,") || (depth > 0 && in.take('\n')) || in.take("dtype=complex")) continue;
    if (in.take("np.array(") || in.take("numpy.array(") || in.take("array(") || in.take('[')) {
      ++depth;
    } else if (in.take(']') || in.take(')')) {
      --depth;
      if (!rows.back().empty()) rows.emplace_back();
    } else if (in.take(';')) {
      if (!rows.back().empty()) rows.emplace_back();
    } else if (in.peek() == '#') {
      in.at += in.rest_of_line().size();
    } else if (const auto number = entries.entry(in, {.in_brackets = true})) {
      rows.back().push_back(*number);
    } else {
      throw InputError(fmt::format("'{}' is not a number", excerpt(in.rest_of_line(), 20)));
    }
  }
  if (rows.back().empty()) rows.pop_back();
  return rows;
}

Numbers take_flat_list(formats::Cursor& in) {
  Numbers flat;
  for (const Numbers& row : take_lists(in)) flat.insert(flat.end(), row.begin(), row.end());
  return flat;
}

/// Calls `take` with the name of each assignment and a cursor at its value. Both conf['Window'] and
/// conf.Window are named "confwindow".
template <class Take>
void for_each_assignment(std::string_view text, Take take) {
  for (formats::Cursor in{text}; !in.done(); in.next_line()) {
    const std::string_view line = in.rest_of_line();
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos || line.find_first_of("#%") < equals) continue;
    std::string name = formats::lowercase(line.substr(0, equals));
    std::erase_if(name, [](char c) { return !formats::is_letter(c); });
    in.at += equals + 1;
    take(name, in);
  }
}

/// Passes over what does not describe the measurement, such as the method of the fit.
template <class Load>
void configure(KwiatTable& table, std::string_view name, Load numbers) {
  const auto small_integer = [&] {
    const Numbers all = numbers();
    return all.size() == 1 && std::abs(all[0]) < 100 ? static_cast<Index>(all[0].real()) : -1;
  };
  if (name == "intensity" || name == "intensities") table.intensities = numbers();
  if (name == "efficiency") table.efficiencies = numbers();
  if (name == "crosstalk" || name == "ctalk") table.crosstalk = numbers();
  if (name == "window") table.windows = numbers();
  if (name == "nqubits") table.qubits = small_integer();
  if (name == "ndetectors") table.detectors = small_integer();
}

/// Amplitudes are at most 1, or 2 as people type them, so larger numbers are angles or counts.
Counts from_bare_table(const KwiatTable& table) {
  constexpr double largest_amplitude = 2;
  Counts counts = from_kwiat_table(table);
  for (const Numbers& row : table.rows) {
    const auto is_large = [](Complex z) { return std::abs(z) > largest_amplitude; };
    if (std::none_of(row.end() - 2 * std::ssize(counts.dims), row.end(), is_large)) continue;
    throw InputError(fmt::format(
        "it has no labels such as HV or XZ, nor the amplitudes of the Kwiat library's table; give "
        "the settings with {}",
        option_name("settings")));
  }
  return counts;
}

Numbers numbers_of_literal(const Literal& value) {
  if (value.is_scalar()) {
    if (const std::optional<Complex> number = number_in(value.text)) return {*number};
    throw InputError(fmt::format("'{}' is not a number", excerpt(value.text)));
  }
  Numbers flat;
  for (const Literal& item : value.items) {
    const Numbers numbers = numbers_of_literal(item);
    flat.insert(flat.end(), numbers.begin(), numbers.end());
  }
  return flat;
}

Numbers optional_numbers(const Literal& object, const char* key) {
  const Literal* value = object.find(key);
  return value == nullptr || value->text == "null" ? Numbers() : numbers_of_literal(*value);
}

const Literal& required_list(const Literal& object, const char* key) {
  const Literal* value = object.find(key);
  if (value != nullptr && value->is_list()) return *value;
  throw InputError(fmt::format("the list '{}' is missing", key));
}

/// Text cannot weigh the counts, and neither can a single number that holds for all records.
void require_known_keys(const Literal& object, std::initializer_list<std::string_view> known,
                        const ColumnChoices& choices, bool is_record) {
  for (std::size_t i = 0; i < object.keys.size(); ++i) {
    const std::string& key = object.keys[i];
    const Role role = role_of_key(key, choices);
    const bool is_harmless =
        role == Role::ignore || role == Role::note || role == Role::clock || role == Role::index ||
        role_of_key("*", choices) == Role::ignore ||
        (!is_record && object.items[i].is_scalar() && !meaning_of(key).is_correction);
    if (is_harmless || formats::is_any(key, known)) continue;
    throw InputError(fmt::format("the key '{}' is not understood; pass over it with {}",
                                 excerpt(key), column_advice(Role::ignore, key)));
  }
}

KwiatRecord kwiat_record(const Literal& file, const Literal& entry) {
  const Literal& basis = required_list(entry, "basis");
  const auto factor = [&](const char* key) {
    const Numbers numbers = optional_numbers(entry, key);
    return numbers.empty() ? 1 : as_positive(numbers[0], key);
  };
  KwiatRecord record{.counts = numbers_of_literal(required_list(entry, "counts")),
                     .detectors = optional_numbers(entry, "detectors_used"),
                     .time = factor("integration_time"),
                     .intensity = factor("relative_intensity"),
                     .accidentals = optional_numbers(entry, "accidentals")};
  const Literal* per_qubit = file.find("measurement_states_per_qubit");
  for (const Literal& letter : basis.items) {
    const std::size_t qubit = record.states.size();
    if (per_qubit != nullptr && qubit >= per_qubit->items.size())
      throw InputError("'measurement_states_per_qubit' has too few qubits");
    const Literal* states =
        per_qubit != nullptr ? &per_qubit->items[qubit] : file.find("measurement_states");
    const Literal* state = states->find(letter.text);
    if (state == nullptr) {
      throw InputError(fmt::format("unknown label '{}'; it is not among the measurement states",
                                   excerpt(letter.text)));
    }
    record.label += excerpt(letter.text);
    record.states.push_back(numbers_of_literal(*state));
  }
  return record;
}

}  // namespace

bool is_kwiat_data(std::string_view text) {
  bool found = false;
  if (text.find("tomo_input") != text.npos)
    for_each_assignment(text,
                        [&](const std::string& name, auto&) { found |= name == "tomoinput"; });
  return found;
}

bool is_kwiat_configuration(std::string_view text) {
  bool found = false;
  for_each_assignment(text,
                      [&](const std::string& name, auto&) { found |= name.starts_with("conf"); });
  return found;
}

void read_kwiat_assignments(std::string_view text, KwiatTable& table) {
  for_each_assignment(text, [&](std::string_view name, formats::Cursor& in) {
    try {
      if (name == "tomoinput") {
        if (!table.rows.empty()) throw InputError("tomo_input is set twice");
        table.rows = take_lists(in);
      }
      if (name == "confdoaccidentalcorrection")
        table.corrects_accidentals =
            formats::is_any(plain_name(in.rest_of_line()), {"1", "yes", "true", "y", "t"});
      configure(table, name.substr(name.starts_with("conf") ? 4 : 0),
                [&] { return take_flat_list(in); });
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", formats::describe_place(text, in.at), error.what()));
    }
  });
}

Counts from_unlabelled(const std::vector<SheetRow>& rows, KwiatTable setup) {
  const auto is_number = [](const std::string& cell) { return number_in(cell).has_value(); };
  for (const SheetRow& row : rows) {
    const bool is_heading =
        setup.rows.empty() && std::none_of(row.cells.begin(), row.cells.end(), is_number);
    if (is_heading && std::count_if(row.cells.begin(), row.cells.end(), names_angle) > 1) {
      throw InputError(
          fmt::format("{}: the angles of wave plates are no labels, as labs differ in what they "
                      "project on; add "
                      "a column of labels such as HV, or give them with {}",
                      row.place, option_name("settings")));
    }
    if (is_heading || row.is_comment) continue;
    setup.places.push_back(row.place);
    Numbers& numbers = setup.rows.emplace_back();
    for (const std::string& cell : row.cells) {
      const std::optional<Complex> number = number_in(cell);
      if (!number) {
        throw InputError(fmt::format(
            "{}: unknown label '{}'; labels are over H, V, D, A, R and L, or X, Y and Z", row.place,
            excerpt(cell)));
      }
      numbers.push_back(*number);
    }
  }
  return from_bare_table(setup);
}

Counts from_kwiat_arrays(const Variable& table, const Variables& variables, KwiatTable setup) {
  const Numbers numbers = numbers_of_variable(table);
  for (auto row = numbers.begin(); numbers.end() - row >= table.shape[1]; row += table.shape[1])
    setup.rows.emplace_back(row, row + table.shape[1]);
  for (const Variable& other : variables) {
    const std::string name = plain_name(io::last_name(other.name));
    if (name == "doaccidentalcorrection") {
      setup.corrects_accidentals =
          other.words.empty() ? numbers_of_variable(other) == Numbers{1} : !says_no(other.words[0]);
    }
    configure(setup, name, [&] { return numbers_of_variable(other); });
  }
  return variables.size() == 1 && table.name.empty() ? from_bare_table(setup)
                                                     : from_kwiat_table(setup);
}

bool is_kwiat_json(const Literal& file) {
  return file.find("measurement_states") != nullptr ||
         file.find("measurement_states_per_qubit") != nullptr;
}

Counts from_kwiat_json(const Literal& file, const ColumnChoices& choices, double window) {
  require_known_keys(file,
                     {"measurement_states", "measurement_states_per_qubit", "data", "config",
                      "coincidence_window", "relative_efficiency", "crosstalk",
                      "n_measurements_per_qubit", "orthogonal_measurement_indices"},
                     choices, false);
  KwiatRecords records{
      .two_detectors = optional_numbers(file, "n_detectors_per_qubit") == Numbers{2},
      .window = window,
      .efficiencies = optional_numbers(file, "relative_efficiency"),
      .crosstalk = optional_numbers(file, "crosstalk")};
  for (const Literal& entry : required_list(file, "data").items) {
    records.records.push_back(at_place(fmt::format("record {}", records.records.size() + 1), [&] {
      require_known_keys(entry,
                         {"basis", "counts", "detectors_used", "integration_time",
                          "relative_intensity", "accidentals"},
                         choices, true);
      return kwiat_record(file, entry);
    }));
  }
  for (const Complex stated :
       window == 0 ? optional_numbers(file, "coincidence_window") : Numbers()) {
    if (stated == 0.0) continue;
    if (records.window != 0 && stated != records.window)
      throw InputError("its coincidence windows differ; give one for all with " +
                       option_name("window"));
    records.window = as_positive(stated, "window");
  }
  if (!records.crosstalk.empty()) {
    const Literal& first = required_list(file, "crosstalk").items[0];
    records.crosstalk_per_qubit = !first.items.empty() && first.items[0].is_list();
  }
  return from_kwiat_records(records);
}

}  // namespace qroof::count_formats
