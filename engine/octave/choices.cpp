#include "engine/octave/choices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "engine/core/host/arguments.hpp"
#include "engine/io/states/matrix_settings.hpp"
#include "engine/octave/function_measure.hpp"
#include "engine/pipeline/plan/yaml.hpp"

namespace qroof::octave {
namespace {

using request::Node;

const request::Place from_one{.first_subsystem = 1};

/// An empty field asks for the default.
std::optional<Value> field_of(const Value& given, const std::string& key) {
  if (!mxIsStruct(given.array())) return std::nullopt;
  for (const auto& [name, value] : given.fields()) {
    if (name == key && !value.empty()) return value;
  }
  return std::nullopt;
}

Node array_node(Matrix matrix) {
  return {.kind = Node::Kind::matrix, .matrix = std::make_shared<const Matrix>(std::move(matrix))};
}

Node number_node(Complex z) {
  return Node::scalar(
      z.imag() == 0 ? fmt::format("{}", z.real()) : fmt::format("{}{:+}i", z.real(), z.imag()),
      from_one);
}

/// A struct is a map. A cell array, a struct array, a vector, the rows of a matrix and the pages
/// of an array are lists.
Node to_node(const Value& value, const std::string& name) {
  const mxArray* array = value.array();
  if (mxIsChar(array)) return Node::scalar(value.text(), from_one);
  if (mxIsLogicalScalar(array)) return Node::scalar(value.boolean() ? "true" : "false");
  Node node{.kind = Node::Kind::list, .place = from_one};
  if (mxIsCell(array)) {
    for (Index i = 0; i < value.size(); ++i) {
      const mxArray* item = mxGetCell(array, i);
      node.append(item != nullptr ? to_node({item, name}, name) : Node());
    }
  } else if (mxIsStruct(array) && value.size() == 1) {
    node.kind = Node::Kind::map;
    for (const auto& [key, field] : value.fields()) {
      if (!field.empty()) node.set(key, to_node(field, "'" + key + "'"));
    }
  } else if (mxIsStruct(array) || mxGetNumberOfDimensions(array) > 2) {
    const Array axes = real_row(Dims{1, 2});
    const Array cells = mxIsStruct(array) ? call_one("num2cell", {array})
                                          : call_one("num2cell", {array, axes.get()});
    if (mxGetNumberOfElements(cells.get()) > 0) return to_node({cells.get(), name}, name);
  } else if (!value.empty()) {
    const Matrix matrix = value.matrix();
    if (matrix.size() == 1) return number_node(matrix(0));
    const bool vector = matrix.rows() == 1 || matrix.cols() == 1;
    for (Index i = 0; i < matrix.rows(); ++i) {
      Node row{.place = from_one};
      for (const Complex z : matrix.row(i)) (vector ? node : row).append(number_node(z));
      if (!vector) node.append(std::move(row));
    }
  }
  return node;
}

Node option_node(const request::Option& option, const Value& value) {
  using enum request::Option::Kind;
  const bool number = mxIsNumeric(value.array()) || mxIsLogical(value.array());
  if (option.kind == flag || (option.kind >= flag_or_names && number)) {
    return Node::scalar(value.boolean() ? "true" : "false");
  }
  if (option.kind == integer || option.kind == real) return number_node(value.real());
  if (option.kind == text || option.kind == file) return Node::scalar(value.text());
  return option.kind == matrix ? array_node(value.matrix())
                               : to_node(value, "'" + option.name + "'");
}

Node parameter_node(const Plugin& plugin, const std::string& key, const Value& value) {
  if (value.empty() && !mxIsChar(value.array())) return Node::scalar("[]");
  // A vector or a number is a matrix here too.
  const bool matrix = takes_matrix(plugin.info(), key) && mxIsNumeric(value.array());
  return matrix ? Node::scalar(matrix_setting(value.matrix())) : to_node(value, "'" + key + "'");
}

/// From the struct that `qroof.Measure` makes, and has checked.
request::MeasureMaker handle_measure(const Value& given, const Value& handle) {
  const std::string name = field_of(given, "name") ? field_of(given, "name")->text() : "function";
  MeasureFunctions functions{.value = {handle, "the measure '" + name + "'"}};
  if (const auto gradient = field_of(given, "gradient")) {
    if (!mxIsClass(gradient->array(), "function_handle")) {
      functions.value_gives_gradient = gradient->boolean();
    } else {
      functions.gradient.emplace(*gradient, "the measure '" + name + "'");
    }
  }
  if (const auto smoothing = field_of(given, "smoothing")) {
    functions.smoothing = mxIsChar(smoothing->array()) ? Smoothing::by_measure()
                                                       : Smoothing::at_zero(smoothing->real());
  }
  const auto nonnegative = field_of(given, "nonnegative");
  return [=, nonnegative = nonnegative && nonnegative->boolean()](const Dims& dims) {
    MeasureSource source = function_measure(functions, name, dims);
    source.nonnegative = nonnegative;
    return source;
  };
}

/// Measurement operators beside their counts are arrays, and all else is as its JSON would be.
request::CountsInMemory held_counts(const Value& counts) {
  if (std::ranges::none_of(std::array{"projectors", "povm", "kets", "tomo_input"},
                           [&](const char* key) { return field_of(counts, key).has_value(); })) {
    return {.json = Value(call_one("jsonencode", {counts.array()}).get(), "the counts").text()};
  }
  request::CountsInMemory held;
  for (const auto& [key, field] : counts.fields()) {
    const Array flat = call_one("reshape", {field.array(), real_row(Dims{field.size(), 1}).get()});
    const Vector values = Value(flat.get(), "'" + key + "'").vector();
    const mwSize* shape = mxGetDimensions(field.array());
    held.arrays.push_back(
        loaded_variable(key, {.shape = {shape, shape + mxGetNumberOfDimensions(field.array())},
                              .values = {values.begin(), values.end()},
                              .column_major = true}));
  }
  return held;
}

}  // namespace

Registry chosen_registry(const Value& options) {
  const std::optional<Value> plugins = field_of(options, "plugins");
  const std::vector<std::string> files = plugins ? plugins->texts() : std::vector<std::string>();
  return Registry({files.begin(), files.end()});
}

Choices read_choices(const Value& state, const std::optional<Value>& measure,
                     const Value& options) {
  Choices choices;
  const Registry registry = chosen_registry(options);
  std::optional<Plugin> plugin;
  Node measure_keys;
  if (const auto handle = measure ? field_of(*measure, "handle") : std::nullopt) {
    choices.function = handle_measure(*measure, *handle);
  } else if (measure) {
    const bool alone = mxIsChar(measure->array());
    const std::optional<Value> name = alone ? measure : field_of(*measure, "name");
    if (!name)
      measure->refuse("a name, a function handle, a qroof.Measure or a struct with a 'name'");
    plugin = registry.measure(name->text());
    measure_keys.set("name", Node::scalar(name->text()));
    for (const auto& [key, value] : alone ? decltype(measure->fields())() : measure->fields()) {
      measure_keys.set(key, parameter_node(*plugin, key, value));
    }
  }

  const auto declared = plugin ? request::parameter_names(*plugin) : std::vector<std::string>();
  Node given{.kind = Node::Kind::map};
  for (const auto& [key, value] : options.fields()) {
    if (key == "on_progress") {
      if (!value.empty()) choices.on_progress.emplace(value, key);
    } else if (const request::Option* option = request::find_option(key, declared)) {
      if (!value.empty()) given.set(option->name, option_node(*option, value));
    } else if (!plugin || std::count(declared.begin(), declared.end(), key) == 0) {
      std::vector<std::string> valid = declared;
      for (const request::Option& other : request::all_options()) valid.push_back(other.name);
      throw InputError(unknown_name("option", key, valid));
    } else if (key != "name" && measure_keys.find(key) != nullptr) {
      throw InputError("the measure's parameter '" + key + "' is given twice");
    } else {
      measure_keys.append(parameter_node(*plugin, key, value), key);
    }
  }

  Node source{.kind = Node::Kind::map};
  std::optional<request::CountsInMemory> held;
  if (request::Value(given).flag("counts") && !mxIsChar(state.array()) &&
      !field_of(state, "file")) {
    held = held_counts(state);
  } else if (mxIsChar(state.array()) || mxIsStruct(state.array())) {
    source = to_node(state, "the state");
  } else {
    source.set("matrix",
               array_node(request::Value(given).flag("ensemble") ? state.matrix() : state.state()));
  }
  pipeline::parse_descriptions(source, given);
  choices.call = std::make_shared<request::Call>(registry, std::move(source),
                                                 std::move(measure_keys), given, std::move(held));
  return choices;
}

}  // namespace qroof::octave
