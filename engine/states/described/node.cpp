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
    return parse_value(parameter, type == Type::integer_list ? value.setting() : value.text());
  });
}

Complex written_number(const Value& entry) {
  formats::Cursor in{entry.text()};
  const std::optional<Complex> z =
      entry.blame([&] { return formats::EntryParser().entry(in, {}); });
  if (!z || !in.done() || !std::isfinite(std::abs(*z))) {
    entry.fail(fmt::format("'{}' is not a number", entry.text()));
  }
  return *z;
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
  return all + ')';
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
    for (Index j = 0; const Value& entry : rows[i].list()) matrix(i, j++) = written_number(entry);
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
