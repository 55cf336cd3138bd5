#include "engine/io/partial/means_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <qroof/formats/array.hpp>
#include <qroof/formats/numerals.hpp>
#include <qroof/formats/plain_text.hpp>
#include <utility>
#include <vector>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/readers/raw_content.hpp"
#include "engine/io/results/datum.hpp"

namespace qroof {
namespace {

enum class MeanRole : std::uint8_t { string, mean, error, passed_over };

/// By the letters of a column's or a key's name.
std::optional<MeanRole> mean_role_of(std::string_view name) {
  static const std::vector<std::pair<MeanRole, Words>> names{
      {MeanRole::string,
       {"string", "pauli", "paulistring", "operator", "observable", "stabilizer", "stabiliser",
        "generator", "label", "op", "term", "setting", "basis", "name"}},
      {MeanRole::mean,
       {"mean", "value", "expectation", "expectationvalue", "expval", "ev", "average", "estimate",
        "correlation", "correlator"}},
      {MeanRole::error,
       {"error", "err", "uncertainty", "sigma", "std", "stderr", "standarderror", "sem",
        "errorbar"}},
      {MeanRole::passed_over, {"index", "note", "comment"}}};
  std::string letters;
  for (const unsigned char c : name) {
    if (std::isalpha(c) != 0) letters += static_cast<char>(std::tolower(c));
  }
  for (const auto& [role, words] : names) {
    for (const std::string& word : words) {
      if (letters == word || letters == word + "s") return role;
    }
  }
  return std::nullopt;
}

std::optional<double> mean_number(const std::string& cell) {
  const std::string text = formats::plain_text(cell);
  formats::Cursor in{text};
  in.skip(" ");
  const double sign = in.take('-') ? -1 : 1;
  if (sign > 0) in.take('+');
  in.skip(" ");
  std::optional<double> x = formats::take_numeral(in, text.find(',') != std::string::npos);
  if (x && in.take('/')) x = *x / formats::take_numeral(in).value_or(NAN);
  in.skip(" ");
  return x && in.done() && std::isfinite(*x) ? std::optional(sign * *x) : std::nullopt;
}

double required_number(const std::string& cell, const char* what) {
  if (const std::optional<double> x = mean_number(cell)) return *x;
  throw InputError(cell.empty()
                       ? fmt::format("the {} is missing", what)
                       : fmt::format("the {} '{}' is no finite number", what, excerpt(cell)));
}

PauliTerm required_string(const std::string& text) {
  if (std::optional<PauliTerm> term = signed_pauli_string(text)) return std::move(*term);
  throw InputError(fmt::format(
      "'{}' is no Pauli string, which has one of I, X, Y and Z for each qubit", excerpt(text)));
}

/// "0.9 ± 0.02" gives two cells, however the blanks have split it.
Words with_errors_apart(const Words& cells) {
  Words apart;
  for (const std::string& cell : cells) {
    const std::size_t before = apart.size();
    for (const std::string_view sign : {"±", "+/-", "+-"}) {
      const std::size_t at = cell.find(sign);
      if (at == std::string::npos) continue;
      if (at > 0) apart.push_back(cell.substr(0, at));
      if (at + sign.size() < cell.size()) apart.push_back(cell.substr(at + sign.size()));
      break;
    }
    if (apart.size() == before && cell != "±" && cell != "+/-" && cell != "+-")
      apart.push_back(cell);
  }
  while (!apart.empty() && apart.back().empty()) apart.pop_back();
  return apart;
}

std::vector<MeanRole> roles_in_heading(const Words& cells) {
  std::vector<MeanRole> roles;
  for (const std::string& name : cells) {
    // pandas gives its index no name.
    const std::optional<MeanRole> role =
        name.empty() && roles.empty() ? MeanRole::passed_over : mean_role_of(name);
    if (!role) {
      throw InputError(fmt::format(
          "'{}' is neither a Pauli string nor one of the headings string, mean and error",
          excerpt(name)));
    }
    if (*role != MeanRole::passed_over && std::ranges::count(roles, *role) > 0) {
      throw InputError(fmt::format("the column '{}' repeats an earlier one", excerpt(name)));
    }
    roles.push_back(*role);
  }
  if (std::ranges::count(roles, MeanRole::string) == 0 && cells.front().empty())
    roles[0] = MeanRole::string;
  if (std::ranges::count(roles, MeanRole::string) == 0 ||
      std::ranges::count(roles, MeanRole::mean) == 0) {
    throw InputError("the table needs the columns string and mean");
  }
  if (roles.back() == MeanRole::mean && std::ranges::count(roles, MeanRole::error) == 0) {
    roles.push_back(MeanRole::error);  // for a mean with its ±
  }
  return roles;
}

Expectations means_in_sheet(const io::Sheet& sheet) {
  Expectations data;
  std::vector<MeanRole> roles;
  for (std::size_t line = 0; line < sheet.rows.size(); ++line) {
    const Words& written = sheet.rows[line];
    const Words cells = with_errors_apart(written);
    if (cells.empty() || cells[0].starts_with('#') || cells[0].starts_with('%')) continue;
    try {
      if (roles.empty() && !signed_pauli_string(cells[0])) {
        roles = roles_in_heading(cells);
        continue;
      }
      if (roles.empty()) roles = {MeanRole::string, MeanRole::mean, MeanRole::error};
      if (cells.size() > roles.size()) {
        throw InputError("it has more cells than a string, a mean and an error");
      }
      const auto cell = [&](MeanRole role) {
        const auto place = static_cast<std::size_t>(std::ranges::find(roles, role) - roles.begin());
        return place < cells.size() ? cells[place] : "";
      };
      const std::string error = cell(MeanRole::error);
      data.add_paulis({required_string(cell(MeanRole::string))},
                      required_number(cell(MeanRole::mean), "mean"),
                      error.empty() ? 0 : required_number(error, "error"));
    } catch (const InputError& cause) {
      throw InputError(fmt::format("line {}: {}", line + 1, cause.what()));
    }
  }
  return data;
}

/// Each entry is a mean, [mean, error], or an object with those names.
Expectations means_in_object(const Datum& object) {
  Expectations data;
  for (const Datum& entry : object.items) {
    const auto refuse = [&] {
      throw InputError(
          fmt::format("'{}' must have a mean, or a mean and an error", excerpt(entry.key)));
    };
    const auto number = [&](const Datum& x) {
      if (x.kind != Datum::Kind::real && x.kind != Datum::Kind::integer) refuse();
      return x.number;
    };
    std::optional<double> mean;
    std::optional<double> error;
    if (entry.items.empty()) mean = number(entry);
    for (const Datum& item : entry.items) {
      const std::optional<MeanRole> role = entry.kind == Datum::Kind::map ? mean_role_of(item.key)
                                           : mean                         ? MeanRole::error
                                                                          : MeanRole::mean;
      std::optional<double>& place = role == MeanRole::mean ? mean : error;
      if (place || (role != MeanRole::mean && role != MeanRole::error)) refuse();
      place = number(item);
    }
    if (!mean) refuse();
    data.add_paulis({required_string(entry.key)}, mean.value_or(0), error.value_or(0));
  }
  return data;
}

class MeanArrays {
 public:
  explicit MeanArrays(const Variables& variables) {
    for (const Variable& variable : variables) {
      // The members of a cell array are operators{1}, operators{2}, …
      const std::string name = variable.name.substr(0, variable.name.find('{'));
      const std::optional<MeanRole> role = mean_role_of(name);
      if (name == "kets" || name == "ket") {
        kets_.push_back(&variable);
      } else if (role == MeanRole::string) {
        operators_.push_back(&variable);
      } else if (name == "dims" || role == MeanRole::mean || role == MeanRole::error) {
        std::vector<double>& numbers = name == "dims"           ? dims_
                                       : role == MeanRole::mean ? means_
                                                                : errors_;
        if (!numbers.empty())
          throw InputError(fmt::format("'{}' repeats another variable", excerpt(name)));
        numbers = real_list(variable);
      } else if (role != MeanRole::passed_over) {
        throw InputError(unknown_name("variable", excerpt(variable.name),
                                      {"means", "operators", "kets", "errors", "dims"}));
      }
    }
    if (errors_.size() <= 1) errors_.assign(means_.size(), errors_.empty() ? 0 : errors_[0]);
    if (errors_.size() != means_.size()) {
      throw InputError(
          fmt::format("there are {} errors for {} means", errors_.size(), means_.size()));
    }
  }

  /// The operators take the first means, and the kets the rest.
  Expectations read() && {
    // Names beside the arrays of numbers are only labels.
    const auto is_label = [](const Variable* v) {
      return !v->words.empty() && (v->name.starts_with("label") || v->name.starts_with("name"));
    };
    if (operators_.size() + kets_.size() > 1) std::erase_if(operators_, is_label);
    if (operators_.empty() && kets_.empty())
      throw InputError("'means' needs 'operators' or 'kets'");
    for (const Variable* variable : operators_) add_operators(*variable);
    for (const Variable* variable : kets_) add_kets(*variable);
    if (left() > 0) {
      throw InputError(fmt::format("there are {} means, but only {} operators and kets",
                                   means_.size(), data_.size()));
    }
    if (dims_.empty()) return std::move(data_);
    data_.dims.clear();
    for (const double levels : dims_) {
      if (!(levels >= 1 && levels <= static_cast<double>(data_.dimension)) ||
          levels != std::floor(levels)) {
        throw InputError(
            fmt::format("'dims' cannot hold {} at dimension {}", levels, data_.dimension));
      }
      data_.dims.push_back(static_cast<Index>(levels));
    }
    check_dims(data_.dims, data_.dimension);
    return std::move(data_);
  }

 private:
  static std::vector<double> real_list(const Variable& variable) {
    // Means that were computed in complex numbers keep this much of an imaginary part.
    constexpr double rounding = 1e-12;
    const SharedArray array = variable.load();
    std::vector<double> numbers;
    for (const Complex z : array->values) {
      if (!(std::abs(z.imag()) <= rounding * (1 + std::abs(z.real())))) break;
      numbers.push_back(z.real());
    }
    if (numbers.size() == array->values.size() &&
        formats::without_unit_axes(array->shape).size() <= 1)
      return numbers;
    throw InputError(
        fmt::format("'{}' must be a list of finite real numbers", excerpt(variable.name)));
  }

  [[nodiscard]] Index left() const { return std::ssize(means_) - data_.size(); }

  [[nodiscard]] std::size_t next() const {
    if (left() > 0) return static_cast<std::size_t>(data_.size());
    throw InputError(
        fmt::format("there are more operators and kets than the {} means", means_.size()));
  }

  void add_operators(const Variable& variable) {
    for (const std::string& word : variable.words) {
      const std::size_t j = next();
      data_.add_paulis({required_string(word)}, means_[j], errors_[j]);
    }
    if (!variable.words.empty()) return;
    const SharedArray array = variable.load();
    Shape shape = formats::without_unit_axes(array->shape);
    if (shape.size() == 2) shape.insert(shape.begin(), 1);
    const bool first = shape.size() == 3 && shape[1] == shape[2];
    const bool last = shape.size() == 3 && shape[0] == shape[1];
    if (!first && !last) {
      throw InputError(fmt::format("'{}' must be n×d×d or d×d×n, not {}", excerpt(variable.name),
                                   formats::format_shape(array->shape)));
    }
    const std::vector<Complex> values = formats::row_major_values(*array);
    const Index d = shape[1];
    const auto matrix = [&](Index n, bool along_last) {
      Matrix a(d, d);
      for (Index i = 0; i < d * d; ++i)
        a(i / d, i % d) = values[along_last ? i * shape[2] + n : n * d * d + i];
      return a;
    };
    // Of a cube, the slices along the wrong axis are seldom Hermitian. MATLAB stacks along the
    // last.
    const auto is_hermitian = [&](bool along_last) {
      for (Index n = 0; n < d; ++n) {
        const Matrix a = matrix(n, along_last);
        if ((a - a.adjoint()).norm() > 1e-6 * a.norm()) return false;
      }
      return true;
    };
    const bool along_last =
        first && last ? (is_hermitian(array->column_major) == array->column_major) : last;
    for (Index n = 0; n < shape[along_last ? 2 : 0]; ++n) {
      const std::size_t j = next();
      data_.add_operator(matrix(n, along_last), means_[j], errors_[j]);
    }
  }

  void add_kets(const Variable& variable) {
    const SharedArray array = variable.load();
    Shape shape = formats::without_unit_axes(array->shape);
    if (shape.size() == 1) shape.insert(shape.begin(), 1);
    const bool in_rows = shape.size() == 2 && (shape[0] == 1 || shape[0] == left());
    if (!in_rows && (shape.size() != 2 || shape[1] != left())) {
      throw InputError(fmt::format("'{}' must have a row for each of {} means, but is {}",
                                   excerpt(variable.name), left(),
                                   formats::format_shape(array->shape)));
    }
    if (shape[0] == shape[1])
      data_.warnings.emplace_back("'kets' is square, and its rows are taken as the kets");
    const std::vector<Complex> values = formats::row_major_values(*array);
    const ConstMatrixView transposed(values.data(), shape[1], shape[0]);
    for (Index n = 0; n < shape[in_rows ? 0 : 1]; ++n) {
      const std::size_t j = next();
      data_.add_fidelity(
          in_rows ? Vector(transposed.col(n)) : Vector(transposed.row(n).transpose()), means_[j],
          errors_[j]);
    }
  }

  std::vector<const Variable*> operators_;
  std::vector<const Variable*> kets_;
  std::vector<double> means_;
  std::vector<double> errors_;
  std::vector<double> dims_;
  Expectations data_;
};

Expectations means_in(const io::RawContent& content, const std::string& wanted) {
  if (content.reader == "json") {
    Datum object;
    try {
      object = parse_json(content.text);
    } catch (const std::exception&) {
      throw InputError(content.problem.empty() ? "it is no valid JSON" : content.problem);
    }
    if (!object.items.empty() && signed_pauli_string(object.items.front().key))
      return means_in_object(object);
  }
  std::vector<const io::Sheet*> sheets;
  Words names;
  for (const io::Sheet& sheet : content.sheets) {
    names.push_back(sheet.name);
    if (wanted.empty() ? sheet.caveat.empty() : sheet.name == wanted) sheets.push_back(&sheet);
  }
  const bool has_means = std::ranges::any_of(content.variables, [](const Variable& variable) {
    return mean_role_of(variable.name) == MeanRole::mean;
  });
  if (sheets.size() == 1) return means_in_sheet(*sheets[0]);
  if (!names.empty()) {
    throw InputError(fmt::format("choose one of the sheets {} with {}", fmt::join(names, ", "),
                                 option_name("variable")));
  }
  if (!wanted.empty())
    throw InputError(option_name("variable") + " chooses a sheet, and there are none");
  if (has_means) return MeanArrays(content.variables).read();
  throw InputError(
      fmt::format("it has no table of Pauli strings and no array 'means'; for the counts of some "
                  "settings, add {}",
                  option_name("counts", true)));
}

}  // namespace

std::optional<PauliTerm> signed_pauli_string(std::string_view text) {
  PauliTerm term;
  for (const std::string_view sign : {"+", "-", "−"}) {
    if (!text.starts_with(sign)) continue;
    term.coefficient = sign == "+" ? 1 : -1;
    text.remove_prefix(sign.size());
    break;
  }
  for (const unsigned char c : text)
    term.letters += c == '_' ? 'I' : static_cast<char>(std::toupper(c));
  if (text.empty() || term.letters.find_first_not_of("IXYZ") != std::string::npos)
    return std::nullopt;
  return term;
}

Expectations read_expectations(const std::filesystem::path& file, const Registry* registry,
                               const std::string& sheet) {
  const io::RawContent content = io::read_raw_content(file, registry, sheet);
  const auto named = [&](const std::exception& error) {
    return InputError(fmt::format("{}: {}", file.string(), error.what()));
  };
  try {
    Expectations data = means_in(content, sheet);
    data.check();
    return data;
  } catch (const InputError& error) {
    throw named(error);
  } catch (const ReadError& error) {
    throw named(error);
  }
}

}  // namespace qroof
