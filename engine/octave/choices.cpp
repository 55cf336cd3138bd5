#include "engine/octave/choices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <qroof/parameters.hpp>
#include <utility>

#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/octave/function_measure.hpp"

namespace qroof::octave {
namespace {

constexpr const char* subsystems_key = "cut";

/// The fields of a struct, which are taken out one by one.
class Fields {
 public:
  explicit Fields(const Value& given) {
    for (auto& field : given.fields()) left_.insert(std::move(field));
  }

  /// An empty value asks for the default.
  std::optional<Value> take(const std::string& key) {
    asked_.push_back(key);
    const auto node = left_.extract(key);
    if (node.empty() || node.mapped().empty()) return std::nullopt;
    return node.mapped();
  }

  void read(const std::string& key, bool& target) {
    if (const auto value = take(key)) target = value->boolean();
  }
  void read(const std::string& key, double& target) {
    if (const auto value = take(key)) target = value->real();
  }
  void read(const std::string& key, Index& target) {
    if (const auto value = take(key)) target = value->integer(0);
  }

  /// What no one took, which must be among `parameters`.
  [[nodiscard]] const std::map<std::string, Value>& rest(
      const std::vector<Parameter>& parameters) const {
    std::vector<std::string> valid = asked_;
    for (const Parameter& parameter : parameters) valid.push_back(parameter.name);
    for (const auto& field : left_) {
      if (std::find(valid.begin(), valid.end(), field.first) != valid.end()) continue;
      throw InputError(unknown_name("option", field.first, valid));
    }
    return left_;
  }

 private:
  std::map<std::string, Value> left_;
  std::vector<std::string> asked_;
};

template <class Items>
std::string list_text(const Items& items) {
  std::string text;
  for (const auto& x : items) text += fmt::format("{}{}", text.empty() ? "" : ", ", x);
  return "[" + text + "]";
}

std::string matrix_text(const Matrix& matrix) {
  std::vector<std::string> rows;
  for (Index i = 0; i < matrix.rows(); ++i) {
    std::vector<std::string> entries;
    for (const Complex z : matrix.row(i))
      entries.push_back(fmt::format("{}{:+}j", z.real(), z.imag()));
    rows.push_back(list_text(entries));
  }
  return list_text(rows);
}

/// As a user of the command line would type it.
std::string setting_text(const Plugin& plugin, const std::string& key, const Value& value) {
  if (mxIsChar(value.array())) return value.text();
  if (value.empty()) return "[]";
  for (const Parameter& parameter : plugin.info().parameters) {
    if (parameter.name == key && parameter.type == Type::matrix) return matrix_text(value.matrix());
  }
  if (value.size() > 1) return list_text(value.reals());
  if (mxIsLogical(value.array())) return value.boolean() ? "true" : "false";
  return fmt::format("{}", value.real());
}

/// A plugin's name, alone or in a struct with its parameters.
struct Named {
  Named(const Value& given, const char* expected) {
    if (mxIsChar(given.array())) {
      name = given.text();
      return;
    }
    if (!mxIsStruct(given.array())) given.refuse(expected);
    for (const auto& [key, value] : given.fields()) {
      if (key == "name") {
        name = value.text();
      } else {
        parameters.emplace(key, value);
      }
    }
    if (name.empty()) given.refuse(expected);
  }

  std::string name;
  std::map<std::string, Value> parameters;
};

MeasureSource plugin_measure(const Registry& registry, const Value& given, Index dimension,
                             const Dims& given_dims, const Fields& options) {
  Named choice(given, "a name, a function handle, a qroof.Measure or a struct with a 'name'");
  const Plugin plugin = registry.measure(choice.name);
  for (const auto& field : options.rest(plugin.info().parameters)) {
    if (choice.parameters.insert(field).second) continue;
    throw InputError("the measure's parameter '" + field.first + "' is given twice");
  }
  const Dims dims = plugin.resolve_dims(dimension, given_dims);
  Settings settings;
  for (const auto& [key, value] : choice.parameters) {
    settings[key] = key == subsystems_key ? list_text(value.subsystems(std::ssize(dims)))
                                          : setting_text(plugin, key, value);
  }
  return plugin.measure(dims, settings);
}

/// From the struct that `qroof.Measure` makes, and has checked.
MeasureSource handle_measure(const Value& given, const Value& handle, const Dims& dims) {
  Fields fields(given);
  std::string name = "function";
  if (const auto value = fields.take("name")) name = value->text();
  MeasureFunctions functions{.value = {handle, "the measure '" + name + "'"}};
  if (const auto gradient = fields.take("gradient")) {
    if (!mxIsClass(gradient->array(), "function_handle")) {
      functions.value_gives_gradient = gradient->boolean();
    } else {
      functions.gradient.emplace(*gradient, "the measure '" + name + "'");
    }
  }
  if (const auto smoothing = fields.take("smoothing")) {
    functions.smoothing = mxIsChar(smoothing->array()) ? Smoothing::by_measure()
                                                       : Smoothing::at_zero(smoothing->real());
  }
  MeasureSource source = function_measure(functions, name, dims);
  fields.read("nonnegative", source.nonnegative);
  return source;
}

OptimizerSource chosen_optimizer(const Registry& registry, const std::optional<Value>& given) {
  if (!given) return registry.optimizer().optimizer();
  const Named choice(*given, "a name, or a struct with a 'name'");
  const Plugin plugin = registry.optimizer(choice.name);
  Settings settings;
  for (const auto& [key, value] : choice.parameters)
    settings[key] = setting_text(plugin, key, value);
  return plugin.optimizer(settings);
}

std::vector<ProverSource> chosen_provers(const Registry& registry,
                                         const std::optional<Value>& given) {
  if (!given) return {};
  if (mxIsChar(given->array()) || mxIsCell(given->array())) return registry.provers(given->texts());
  return given->boolean() ? registry.provers() : std::vector<ProverSource>();
}

SolveOptions solve_options(Fields& given) {
  SolveOptions options;
  if (const auto seed = given.take("seed")) options.seed = seed->integer(0);
  given.read("threads", options.threads);
  given.read("restarts", options.restarts);
  given.read("cardinality", options.cardinality);
  given.read("refine", options.refine);
  given.read("concave", options.concave);
  given.read("accuracy", options.accuracy);
  given.read("time_limit", options.time_limit);
  if (const auto start = given.take("start")) options.start = start->matrix();
  given.read("keep_history", options.keep_history);
  given.read("keep_points", options.keep_points);
  given.read("repair", options.spectrum.repair);
  given.read("max_rank", options.spectrum.max_rank);
  given.read("cutoff", options.spectrum.cutoff);
  given.read("whole_space", options.whole_space);
  bool symmetry = false;
  given.read("symmetry", symmetry);
  if (symmetry) options.reduce = use_symmetry();
  check_options(options);
  return options;
}

}  // namespace

Choices read_choices(Index dimension, const Value& measure, const Value& options) {
  Fields given(options);
  Choices choices{.options = solve_options(given)};
  // Made anew for each call, so that a rebuilt plugin takes effect.
  const std::optional<Value> plugins = given.take("plugins");
  const std::vector<std::string> files = plugins ? plugins->texts() : std::vector<std::string>();
  const Registry registry(std::vector<std::filesystem::path>(files.begin(), files.end()));

  choices.optimizer = chosen_optimizer(registry, given.take("optimizer"));
  choices.options.provers = chosen_provers(registry, given.take("prove"));
  if (choices.options.whole_space && choices.options.provers.empty()) {
    choices.options.provers = registry.provers();
  }
  if (const auto handle = given.take("on_progress")) {
    choices.on_progress.emplace(*handle, "on_progress");
  }
  if (const auto file = given.take("save")) choices.save = file->text();
  Dims dims;
  if (const auto value = given.take("dims")) dims = value->integers(1);

  const std::optional<Value> handle =
      mxIsStruct(measure.array()) ? Fields(measure).take("handle") : std::nullopt;
  choices.measure_is_function = handle.has_value();
  if (handle) {
    (void)given.rest({});
    choices.measure = handle_measure(measure, *handle, dims.empty() ? Dims{dimension} : dims);
  } else {
    choices.measure = plugin_measure(registry, measure, dimension, dims, given);
  }
  return choices;
}

Array parameters_for_user(const Settings& settings) {
  Struct parameters;
  for (const auto& [key, text] : settings) {
    if (key != subsystems_key) {
      parameters.add(key, to_array(text));
      continue;
    }
    std::vector<double> subsystems = parse_value({.name = key, .type = Type::integer_list}, text);
    for (double& s : subsystems) ++s;
    parameters.add(key, real_row(subsystems));
  }
  return parameters.take();
}

}  // namespace qroof::octave
