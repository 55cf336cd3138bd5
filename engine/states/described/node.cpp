#include "engine/states/described/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <qroof/formats/entries.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/host/arguments.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::described {
namespace {

std::vector<double> numbers_of(const Value& value, Type type, double min, double max) {
  const Parameter parameter{.name = value.node().key.empty() ? "item" : value.node().key,
                            .type = type,
                            .min = min,
                            .max = max};
  return value.blame([&] {
    const std::string written = type == Type::integer_list ? value.setting() : value.text();
    try {
      return parse_value(parameter, written);
    } catch (const SettingError&) {
      return parse_value(parameter, value.setting(parameter));
    }
  });
}

const Names& names_at(const Node& node) {
  static const Names none;
  return node.place.names ? *node.place.names : none;
}

/// Empty if the parameter takes the text as it is.
std::string objection_to(const Parameter& parameter, const std::string& text) {
  try {
    parse_value(parameter, text);
    return "";
  } catch (const SettingError& error) {
    return error.what();
  }
}

/// The value of a scalar that `parameter` does not take as it is.
std::string worked_out(const Value& value, const Parameter& parameter) {
  const std::string& text = value.text();
  double x = 0;
  try {
    x = Expression(text).real(names_at(value.node()));
  } catch (const InputError& error) {
    if (!value.node().place.names) return text;
    value.fail(objection_to(parameter, text) + ": " + error.what());
  }
  constexpr double rounding = 1e-12;  // so that 0.1 * 30 is a whole number
  const bool whole = parameter.type == Type::integer || parameter.type == Type::integer_list;
  if (whole && std::abs(x - std::round(x)) <= rounding * std::abs(x)) x = std::round(x);
  std::string numeral = fmt::format("{}", x + 0.0);
  const std::string objection = objection_to(parameter, numeral);
  if (!objection.empty()) value.fail(fmt::format("{}, the value of '{:.60}'", objection, text));
  return numeral;
}

/// As a plugin's matrix takes it.
std::string matrix_entry(const Value& entry) {
  const std::string& text = entry.text();
  if (!mentions_any(text, names_at(entry.node())) &&
      (!entry.node().place.names ||
       objection_to({.type = Type::matrix}, "[[" + text + "]]").empty())) {
    return text;
  }
  const Complex z = entry.complex();
  return fmt::format("{}{:+}i", z.real(), z.imag());
}

}  // namespace

void Place::fail(const std::string& message) const {
  if (!source) throw MisplacedValue(message);
  throw MisplacedValue(line > 0 ? fmt::format("{}:{}: {}", *source, line, message)
                                : fmt::format("{}: {}", *source, message));
}

Node Node::scalar(std::string text, Place place) {
  return {.kind = Kind::scalar, .text = std::move(text), .place = std::move(place)};
}

const Node* Node::find(std::string_view name) const {
  if (kind != Kind::map) return nullptr;
  for (const Node& item : items) {
    if (item.key == name) return &item;
  }
  return nullptr;
}

Node* Node::find(std::string_view name) {
  return const_cast<Node*>(std::as_const(*this).find(name));
}

Node& Node::set(const std::string& name, Node value) {
  kind = Kind::map;
  value.key = name;
  if (Node* entry = find(name)) return *entry = std::move(value);
  return items.emplace_back(std::move(value));
}

void Node::append(Node item, const std::string& name) {
  kind = name.empty() ? Kind::list : Kind::map;
  item.key = name;
  items.push_back(std::move(item));
}

Node Node::take(std::string_view name) {
  Node* entry = find(name);
  if (entry == nullptr) return {.place = place};
  Node taken = std::move(*entry);
  items.erase(items.begin() + (entry - items.data()));
  return taken;
}

std::optional<double> Node::number() const {
  if (kind != Kind::scalar || quoted) return std::nullopt;
  const char* last = text.data() + text.size();
  double x = 0;
  const auto [end, failure] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), last, x);
  if (failure != std::errc() || end != last || !std::isfinite(x)) return std::nullopt;
  return x;
}

std::string Node::canonical() const {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const Node& item : items) parts.push_back(item.canonical());
  if (kind == Kind::map) std::sort(parts.begin(), parts.end());
  std::string all =
      fmt::format("{}:{}{}:{}{}(", key.size(), key, text.size(), text, kind == Kind::map);
  for (const std::string& part : parts) all += part;
  if (mentions_any(text, names_at(*this))) {
    try {
      const Complex z = Expression(text).value(names_at(*this));
      all += fmt::format("{} {}", z.real(), z.imag());
    } catch (const InputError&) {
      // then it is a word or a file's name, or its reader will refuse it
    }
  }
  return all + ')';
}

void Node::use_names(const std::shared_ptr<const Names>& names) {
  place.names = names;
  for (Node& item : items) item.use_names(names);
}

void Value::fail(const std::string& message) const {
  // A function's caller never wrote a path such as solve.restarts, but did write steps.0.p.
  const bool written = node_->place.source || std::count(path_.begin(), path_.end(), '.') > 1;
  node_->place.fail(path_.empty() || !written ? message : path_ + ": " + message);
}

Value Value::child(const Node& node, const std::string& key) const {
  return Value(node, path_.empty() ? key : path_ + "." + key);
}

void Value::require(Node::Kind kind) const {
  static constexpr std::array names{"nothing", "a single value", "a list", "keys with values",
                                    "a matrix"};
  if (is(kind)) return;
  fail(fmt::format("expected {}{}, but found {}", names[static_cast<std::size_t>(kind)],
                   node_->place.source || node_->key.empty() ? "" : " for '" + node_->key + "'",
                   is(Node::Kind::scalar) ? "'" + formats::excerpt(node_->text) + "'"
                                          : names[static_cast<std::size_t>(node_->kind)]));
}

void Value::allow(const std::string& kind, const std::vector<std::string>& keys) const {
  require(Node::Kind::map);
  for (const Node& entry : node_->items) {
    if (std::find(keys.begin(), keys.end(), entry.key) == keys.end()) {
      child(entry, formats::excerpt(entry.key)).fail(unknown_name(kind, entry.key, keys));
    }
  }
}

std::optional<Value> Value::find(std::string_view key) const {
  require(Node::Kind::map);
  const Node* entry = node_->find(key);
  if (entry == nullptr || entry->kind == Node::Kind::null) return std::nullopt;
  return child(*entry, entry->key);
}

Value Value::at(std::string_view key) const {
  if (std::optional<Value> entry = find(key)) return *std::move(entry);
  fail(fmt::format("'{}' is missing", key));
}

std::vector<Value> Value::entries() const {
  require(Node::Kind::map);
  std::vector<Value> values;
  for (const Node& entry : node_->items) values.push_back(child(entry, entry.key));
  return values;
}

std::vector<Value> Value::list() const {
  require(Node::Kind::list);
  std::vector<Value> values;
  for (const Node& item : node_->items)
    values.push_back(child(item, std::to_string(values.size())));
  return values;
}

std::vector<Value> Value::any_number() const {
  return is(Node::Kind::list) ? list() : std::vector{*this};
}

std::vector<Value> Value::one_or_more() const {
  std::vector<Value> values = any_number();
  if (values.empty()) fail("the list is empty");
  return values;
}

const std::string& Value::text() const {
  require(Node::Kind::scalar);
  return node_->text;
}

std::size_t Value::choice(const std::string& kind, const std::vector<std::string>& names) const {
  const auto found = std::find(names.begin(), names.end(), text());
  if (found == names.end()) fail(unknown_name(kind, text(), names));
  return static_cast<std::size_t>(found - names.begin());
}

double Value::real(double min, double max) const {
  return numbers_of(*this, Type::real, min, max)[0];
}

Index Value::integer(double min, double max) const {
  return static_cast<Index>(numbers_of(*this, Type::integer, min, max)[0]);
}

std::vector<Index> Value::integers(double min) const {
  const std::vector<double> numbers = numbers_of(*this, Type::integer_list, min, unbounded);
  if (numbers.empty()) fail("the list is empty");
  return {numbers.begin(), numbers.end()};
}

std::vector<Index> Value::subsystems(std::size_t count) const {
  const int first = node_->place.first_subsystem;
  std::vector<Index> listed = integers(first);
  for (Index& subsystem : listed) subsystem -= first;
  try {
    check_subsystems(Dims(count, 1), listed);
  } catch (const InputError& error) {
    fail(first == 0 ? error.what()
                    : fmt::format("'{}' must name different subsystems from 1 to {}",
                                  node_->key.empty() ? setting() : node_->key, count));
  }
  return listed;
}

Complex Value::complex() const {
  const Names& names = names_at(*node_);
  // A file's notation has I and J for the imaginary unit, but a name that is defined comes first.
  if (!mentions_any(text(), names)) {
    formats::Cursor in{text()};
    const std::optional<Complex> z = blame([&] { return formats::EntryParser().entry(in, {}); });
    if (z && in.done() && std::isfinite(std::abs(*z))) return *z;
  }
  try {
    return Expression(text()).value(names);
  } catch (const InputError& error) {
    fail(fmt::format("'{:.60}' is not a number{}{}", text(), node_->place.names ? ": " : "",
                     node_->place.names ? error.what() : ""));
  }
}

Matrix Value::matrix() const {
  if (is(Node::Kind::matrix)) return *node_->matrix;
  if (is(Node::Kind::scalar)) {
    const std::vector<double> numbers = numbers_of(*this, Type::matrix, -unbounded, unbounded);
    return ConstMatrixView(as_complex(numbers.data() + 2), static_cast<Index>(numbers[0]),
                           static_cast<Index>(numbers[1]));
  }
  const std::vector<Value> rows = one_or_more();
  const Index columns = std::ssize(rows[0].list());
  for (const Value& row : rows) {
    if (std::ssize(row.list()) != columns) row.fail("the rows differ in length");
  }
  Matrix matrix(std::ssize(rows), columns);
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; const Value& entry : rows[i].list()) matrix(i, j++) = entry.complex();
  }
  return matrix;
}

std::vector<std::string> Value::pairs() const {
  std::vector<std::string> pairs;
  const bool map = is(Node::Kind::map);
  for (const Value& entry : map ? entries() : std::vector{*this}) {
    for (const Value& item : entry.any_number()) {
      pairs.push_back((map ? entry.node().key + "=" : "") + item.text());
      if (pairs.back().find('=') != std::string::npos) continue;
      item.fail(fmt::format("'{}' is not KEY=VALUE", item.text()));
    }
  }
  return pairs;
}

std::uint64_t Value::seed() const {
  if (mentions_any(text(), names_at(*node_))) return static_cast<std::uint64_t>(integer(0));
  const char* last = text().data() + text().size();
  std::uint64_t seed = 0;
  const auto [end, failure] = std::from_chars(text().data(), last, seed);
  if (failure != std::errc() || end != last) {
    fail(fmt::format("a seed must be an integer, at least 0, not '{}'", text()));
  }
  return seed;
}

std::string Value::setting() const {
  if (!is(Node::Kind::list)) return text();
  std::string joined;
  for (const Value& item : list()) joined += (joined.empty() ? "" : ", ") + item.setting();
  return "[" + joined + "]";
}

std::string Value::setting(const Parameter& parameter) const {
  const Type type = parameter.type;
  if (type == Type::text || type == Type::boolean) return setting();
  if (is(Node::Kind::list)) {
    std::string joined;
    for (const Value& item : list()) {
      const bool entry = type == Type::matrix && !item.is(Node::Kind::list);
      joined += joined.empty() ? "" : ", ";
      joined += entry ? matrix_entry(item) : item.setting(parameter);
    }
    return "[" + joined + "]";
  }
  if (type == Type::matrix || node_->number()) return text();
  const Parameter any{.type = type == Type::real || type == Type::integer ? Type::real
                                                                          : Type::real_list};
  return objection_to(any, text()).empty() ? text() : worked_out(*this, parameter);
}

bool Value::is_flag() const {
  if (!is(Node::Kind::scalar)) return false;
  try {
    parse_value({.type = Type::boolean}, text());
    return true;
  } catch (const SettingError&) {
    return false;
  }
}

bool Value::flag() const { return numbers_of(*this, Type::boolean, 0, 1)[0] != 0; }

bool Value::flag(std::string_view key) const {
  const std::optional<Value> entry = find(key);
  return entry && entry->flag();
}

std::string Value::text_at(std::string_view key, const std::string& otherwise) const {
  const std::optional<Value> entry = find(key);
  return entry ? entry->text() : otherwise;
}

}  // namespace qroof::described
