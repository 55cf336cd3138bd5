#include "engine/io/counts/count_content.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <qroof/formats/characters.hpp>
#include <utility>

#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_layouts.hpp"
#include "engine/io/counts/count_operators.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/readers/unpacking.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::count_formats {
namespace {

bool is_plain(const io::RawContent& content) {
  return content.reader == "text" || content.reader == "json";
}

/// A sheet of notes has few numbers, and none beside a label or under the name of a calibration.
bool may_hold_data(const std::string& name, const SheetRows& rows) {
  constexpr Index fewest_counts = 12;
  const auto is_telling = [](const std::string& cell) {
    return (cell.size() > 1 && is_label(cell)) || meaning_of(cell).is_correction;
  };
  Index numbers = 0;
  for (const SheetRow& row : rows) {
    const Index own = std::count_if(row.cells.begin(), row.cells.end(), is_number_cell);
    if (own > 0 && (is_telling(name) || any_cell(row.cells, is_telling))) return true;
    numbers += own;
  }
  return numbers >= fewest_counts;
}

class ContentReader {
 public:
  ContentReader(const io::RawContent& content, const SettingsFile& settings,
                const CountFileOptions& options, std::vector<CountInspection::Column>& columns)
      : content_(content),
        settings_(settings),
        options_(options),
        columns_(columns),
        hints_{parse_column_choices(options.columns), settings.labels} {
    if (!(options.window >= 0 && options.window < 1 / nanosecond))
      throw InputError(option_name("window") + " must be a time in nanoseconds, below a second");
  }

  std::vector<Counts> run() && {
    if (!settings_.arrays.empty() ||
        (is_plain(content_) && !options_.variable.empty() && !read_chosen_key())) {
      read_arrays();
    } else if (is_plain(content_)) {
      if (groups_.empty()) read_text();
    } else {
      content_.sheets.empty() ? read_arrays() : read_sheets();
    }
    if (groups_.size() == 1) groups_[0].label.clear();
    groups_.at(0).warnings.insert(groups_[0].warnings.end(), warnings_.begin(), warnings_.end());
    return std::move(groups_);
  }

 private:
  void add(CountTable table) {
    if (!settings_.kwiat_configuration.empty())
      throw InputError("the settings are those of the Kwiat library, but the counts are not");
    if (content_.text.find(';') != std::string::npos) table.decimal_mark = ',';
    assign_roles(table, hints_.choices);
    for (const CountColumn& column : table.columns) {
      std::string role(role_name(column.role));
      if (const std::string& key = column.meaning.key; !key.empty() && column.role != Role::ignore)
        role += " of " + key.substr(0, key.find('#'));
      columns_.push_back({table.label, column.title(), role});
    }
    for (Counts& counts : counts_of_table(table, options_)) groups_.push_back(std::move(counts));
  }

  /// Its columns are fixed by their places.
  void add_kwiat(Counts counts) {
    const auto names_a_role = [](const ColumnChoice& choice) {
      return choice.role != Role::ignore;
    };
    if (options_.reverse_bits || !settings_.labels.empty() ||
        std::any_of(hints_.choices.begin(), hints_.choices.end(), names_a_role)) {
      throw InputError(
          "the Kwiat library's data fix their own settings, columns and order of bits");
    }
    columns_.push_back({counts.label, "all", "as in the Kwiat library"});
    groups_.push_back(std::move(counts));
  }

  [[nodiscard]] KwiatTable kwiat_setup() const {
    KwiatTable table{.given_window = options_.window};
    at_place("the settings", [&] { read_kwiat_assignments(settings_.kwiat_configuration, table); });
    return table;
  }

  bool add_literal(const Literal& literal) {
    if (is_kwiat_json(literal)) {
      add_kwiat(from_kwiat_json(literal, hints_.choices, options_.window));
      return true;
    }
    const auto is_array = [](const std::string& key) {
      return names_operators(key) || key == "recipes" || key == "tomo_input";
    };
    if (std::any_of(literal.keys.begin(), literal.keys.end(), is_array)) return false;
    std::vector<SheetRow> rows = rows_of_literal(literal);
    std::optional<CountTable> table =
        rows.empty() ? table_of_literal(literal, hints_) : table_of_rows(std::move(rows), hints_);
    if (table) table->has_plain_numbers = true;
    if (table) add(std::move(*table));
    return table.has_value();
  }

  /// With the scalars and the labels beside it. False unless the key holds labelled counts.
  bool read_chosen_key() {
    if (content_.reader != "json") return false;
    Literal whole = parse_literal(content_.text);
    const Literal* chosen = whole.find(options_.variable);
    if (chosen == nullptr ||
        !(chosen->is_object() || (!chosen->items.empty() && chosen->items[0].is_object())))
      return false;
    Literal part{Literal::Kind::object};
    for (std::size_t i = 0; i < whole.keys.size(); ++i) {
      const bool is_chosen = whole.keys[i] == options_.variable;
      const Role role = role_of_key(whole.keys[i], hints_.choices);
      const bool is_other_data = !whole.items[i].is_scalar() &&
                                 !meaning_of(whole.keys[i]).is_correction &&
                                 (role == Role::unknown || is_amount(role));
      if (is_chosen || !is_other_data) part.add(whole.keys[i], std::move(whole.items[i]));
    }
    return add_literal(part);
  }

  void read_text() {
    const std::string& text = content_.text;
    KwiatTable kwiat = kwiat_setup();
    if (is_kwiat_data(text)) read_kwiat_assignments(text, kwiat);
    if (!kwiat.rows.empty()) return add_kwiat(from_kwiat_table(kwiat));

    std::optional<Literal> literal;
    try {
      literal = parse_literal(text);
    } catch (const InputError&) {
      const std::string_view start = formats::trim(text, " \t\n[(");
      if (content_.reader == "json" || (start.starts_with('{') && start.find(':') != start.npos))
        throw;
    }
    const bool has_brackets = text.find_first_of("{[") != text.npos;
    if (literal && has_brackets && add_literal(*literal)) return;
    if (!content_.sheets.empty() && !(literal && has_brackets)) {
      std::vector<SheetRow> rows = filled_rows(content_.sheets[0], "line");
      if (literal && !rows.empty() && rows.back().cells.back().find_first_of(":=") != text.npos &&
          add_literal(*literal))
        return;
      if (std::optional<CountTable> table = table_of_rows(rows, hints_))
        return add(std::move(*table));
      if (!has_brackets && content_.variables.size() <= 1)
        return add_kwiat(from_unlabelled(rows, kwiat));
    }
    read_arrays();
  }

  void read_sheets() {
    const std::string& wanted = options_.variable;
    Words names;
    std::vector<std::pair<const io::Sheet*, std::vector<SheetRow>>> filled;
    for (const io::Sheet& sheet : content_.sheets) {
      names.push_back(excerpt(sheet.name));
      std::vector<SheetRow> rows = filled_rows(sheet, "row");
      const bool is_ignored =
          std::any_of(hints_.choices.begin(), hints_.choices.end(), [&](const auto& choice) {
            return choice.role == Role::ignore && choice.name == sheet.name;
          });
      if (wanted.empty()
              ? !is_ignored && (content_.sheets.size() == 1 || may_hold_data(sheet.name, rows))
              : sheet.name == wanted) {
        filled.emplace_back(&sheet, std::move(rows));
      } else {
        columns_.push_back(
            {"", "sheet " + sheet.name, wanted.empty() && !is_ignored ? "note" : "ignore"});
      }
    }
    if (filled.empty() && !wanted.empty()) throw InputError(unknown_name("sheet", wanted, names));
    if (filled.empty())
      throw InputError(fmt::format("found no counts in the sheets {}; choose one with {}",
                                   fmt::join(names, ", "), option_name("variable")));
    for (const auto& [sheet, rows] : filled) {
      try {
        io::heed_caveat(sheet->caveat, !wanted.empty(), warnings_);
        read_sheet(filled.size() > 1 ? excerpt(sheet->name) : "", rows);
      } catch (const InputError& error) {
        if (content_.sheets.size() == 1 && sheet->caveat.empty()) throw;
        throw InputError(fmt::format("sheet '{}': {}{}", excerpt(sheet->name), error.what(),
                                     filled.size() == 1 ? ""
                                                        : fmt::format(" ({} reads one sheet alone)",
                                                                      option_name("variable"))));
      }
    }
  }

  void read_sheet(const std::string& label, const std::vector<SheetRow>& rows) {
    if (std::optional<CountTable> table = table_of_rows(rows, hints_)) {
      table->label = label;
      return add(std::move(*table));
    }
    Counts counts = from_unlabelled(rows, kwiat_setup());
    counts.label = label;
    add_kwiat(std::move(counts));
  }

  void read_arrays() {
    if (!content_.problem.empty()) throw InputError(content_.problem);
    Variables variables = content_.variables;
    const bool is_alone = variables.size() == 1;
    if (settings_.arrays.empty() && settings_.labels.empty()) {
      for (const Variable& variable : variables) {
        const bool is_named = options_.variable.empty()
                                  ? plain_name(io::last_name(variable.name)) == "tomoinput"
                                  : variable.name == options_.variable &&
                                        plain_name(io::last_name(variable.name)) == "tomoinput";
        const bool may_be_table =
            is_alone && role_of_key(variable.name, hints_.choices) != Role::counts;
        if (variable.shape.size() == 2 && variable.shape[1] > 0 && (is_named || may_be_table))
          return add_kwiat(from_kwiat_arrays(variable, variables, kwiat_setup()));
      }
    }
    if (is_alone && !is_amount(meaning_of(variables[0].name).role) && options_.variable.empty() &&
        role_of_key(variables[0].name, hints_.choices) == Role::unknown) {
      variables[0].name = "counts";
    }
    variables.insert(variables.end(), settings_.arrays.begin(), settings_.arrays.end());
    for (CountTable& table : tables_of_arrays(variables, options_.variable, hints_))
      add(std::move(table));
  }

  const io::RawContent& content_;
  const SettingsFile& settings_;
  const CountFileOptions& options_;
  std::vector<CountInspection::Column>& columns_;
  LayoutHints hints_;
  std::vector<Counts> groups_;
  Words warnings_;
};

/// One a row, whole or with a cell for each qubit, or all in one row.
Words labels_in_rows(const std::vector<SheetRow>& rows) {
  Words labels;
  for (const SheetRow& row : rows) {
    Words found;
    std::copy_if(
        row.cells.begin(), row.cells.end(), std::back_inserter(found), [](const std::string& cell) {
          return is_label(cell) || (!formats::has_digit(cell) && !canonical_label(cell).empty() &&
                                    is_outcome_text(cell));
        });
    const bool is_heading =
        labels.empty() && std::any_of(row.cells.begin(), row.cells.end(), [](const auto& cell) {
          return !cell.empty() && canonical_label(cell).empty() && !is_number_cell(cell);
        });
    if (row.is_comment || is_heading) continue;
    const bool has_index = row.cells.size() == found.size() + 1 && formats::is_digits(row.cells[0]);
    if (found.empty() && labels.empty()) continue;
    if (found.empty() || (found.size() != row.cells.size() && !has_index))
      throw InputError(fmt::format(
          "{}: it must hold one label, such as HV or XZ, and at most its number", row.place));
    if (&row == &rows.back() && labels.empty()) return found;
    labels.push_back(fmt::format("{}", fmt::join(found, "")));
  }
  return labels;
}

Words labels_in_list(const Literal& list) {
  if (list.is_object()) {
    for (const Literal& item : list.items) {
      if (Words labels = labels_in_list(item); !labels.empty()) return labels;
    }
    return {};
  }
  Words labels;
  for (const Literal& item : list.items) labels.push_back(item.joined());
  return !labels.empty() && mostly(labels, is_label) ? labels : Words{};
}

}  // namespace

SettingsFile settings_in(const io::RawContent& content) {
  if (is_kwiat_configuration(content.text)) return {.kwiat_configuration = content.text};
  SettingsFile settings;
  if (content.text.find('[') != std::string::npos) {
    try {
      settings.labels = labels_in_list(parse_literal(content.text));
    } catch (const InputError&) {
      // it may hold arrays in another notation
    }
  } else if (content.sheets.size() == 1) {
    Words ignored;
    io::heed_caveat(content.sheets[0].caveat, false, ignored);
    settings.labels = labels_in_rows(filled_rows(content.sheets[0], "line"));
  }
  for (const io::FileVariable& variable : io::stacked_variables(content.variables)) {
    if (settings.labels.empty() && variable.words.size() > 1 && mostly(variable.words, is_label))
      settings.labels = variable.words;
  }
  if (!settings.labels.empty()) return settings;
  if (content.variables.empty())
    throw InputError("it holds no labels such as HV or XZ, and no measurement operators");
  settings.arrays = content.variables;
  if (settings.arrays.size() == 1 && settings.arrays[0].name.empty())
    settings.arrays[0].name = "projectors";
  return settings;
}

std::vector<Counts> groups_in(const io::RawContent& content, const SettingsFile& settings,
                              const CountFileOptions& options,
                              std::vector<CountInspection::Column>& columns) {
  return ContentReader(content, settings, options, columns).run();
}

}  // namespace qroof::count_formats
