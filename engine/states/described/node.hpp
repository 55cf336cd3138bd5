// What a user wrote, in YAML, flags, a dict or a struct, as a tree that remembers where each value
// stood, and a way to read it:
//
//   const Value state = Value(tree).at("state");
//   state.allow("isotropic key", {"family", "d", "f"});
//   const double f = state.at("f").real(0, 1);  // or "study.yaml:4: state.f: 'f' must be …"
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <qroof/parameters.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/types.hpp"
#include "engine/states/expressions/expression.hpp"

namespace qroof::described {

/// A file and line, a command-line flag with line 0, or no source for the argument of a function.
struct Place {
  std::shared_ptr<const std::string> source{};
  int line = 0;
  int first_subsystem = 0;               ///< 1 in Octave
  std::shared_ptr<const Names> names{};  ///< for expressions; null outside a pipeline

  /// Throws a MisplacedValue.
  [[noreturn]] void fail(const std::string& message) const;
};

/// An InputError whose message already says where.
struct MisplacedValue : InputError {
  using InputError::InputError;
};

struct Node {
  enum class Kind : std::uint8_t { null, scalar, list, map, matrix };

  Kind kind = Kind::null;
  bool quoted = false;  ///< a quoted scalar stays text in the output, even if it reads as a number
  std::string key{};    ///< in the map that holds it
  std::string text{};
  std::vector<Node> items{};
  Place place{};
  std::shared_ptr<const Matrix> matrix{};  ///< an array from Python or Octave

  static Node scalar(std::string text, Place place = {});

  [[nodiscard]] const Node* find(std::string_view name) const;
  [[nodiscard]] Node* find(std::string_view name);
  /// Adds or replaces an entry, making this node a map.
  Node& set(const std::string& name, Node value);
  /// Adds an item, or with a name an entry, even if the name is taken.
  void append(Node item, const std::string& name = "");
  /// Removes an entry and returns it, or a null node.
  Node take(std::string_view name);
  /// The finite number that an unquoted scalar spells.
  [[nodiscard]] std::optional<double> number() const;
  /// A text that is equal for equal trees, whatever their quotes and the order of their keys.
  /// It has the values of the names that they use.
  [[nodiscard]] std::string canonical() const;
  /// Lets the expressions in this tree use these names.
  void use_names(const std::shared_ptr<const Names>& names);
};

/// A node with the keys that lead to it. Its readers throw a MisplacedValue, and those of
/// numbers work out expressions.
class Value {
 public:
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  explicit Value(const Node& node, std::string path = "") : node_(&node), path_(std::move(path)) {}

  [[nodiscard]] const Node& node() const { return *node_; }
  [[nodiscard]] bool is(Node::Kind kind) const { return node_->kind == kind; }
  /// Another node under the same keys.
  [[nodiscard]] Value with(const Node& other) const { return Value(other, path_); }
  [[noreturn]] void fail(const std::string& message) const;

  /// Requires a map with no other keys than these.
  void allow(const std::string& kind, const std::vector<std::string>& keys) const;
  /// A key with nothing after it counts as missing.
  [[nodiscard]] std::optional<Value> find(std::string_view key) const;
  [[nodiscard]] Value at(std::string_view key) const;
  [[nodiscard]] std::vector<Value> entries() const;
  [[nodiscard]] std::vector<Value> list() const;
  /// A list's items, or else the value alone.
  [[nodiscard]] std::vector<Value> any_number() const;
  [[nodiscard]] std::vector<Value> one_or_more() const;

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] std::size_t choice(const std::string& kind,
                                   const std::vector<std::string>& names) const;
  [[nodiscard]] double real(double min = -unbounded, double max = unbounded) const;
  [[nodiscard]] Index integer(double min, double max = unbounded) const;
  [[nodiscard]] std::vector<Index> integers(double min) const;
  /// Different ones of `count` subsystems, from 0 in the result however the user counts.
  [[nodiscard]] std::vector<Index> subsystems(std::size_t count) const;
  [[nodiscard]] std::uint64_t seed() const;
  /// An expression, or a number in any notation of a state file: 0.6, 0.5-0.5j, sqrt(0.9).
  [[nodiscard]] Complex complex() const;
  /// An array, or rows of such numbers.
  [[nodiscard]] Matrix matrix() const;
  /// "KEY=VALUE" for each such item of a list, or for each value under each key of a map.
  [[nodiscard]] std::vector<std::string> pairs() const;
  /// A scalar, or a list as "[a, [b, c]]": the form in which plugins take settings.
  [[nodiscard]] std::string setting() const;
  /// The same, with numerals for the expressions where `parameter` takes numbers.
  [[nodiscard]] std::string setting(const Parameter& parameter) const;

  /// Whether it spells true or false.
  [[nodiscard]] bool is_flag() const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] bool flag(std::string_view key) const;
  [[nodiscard]] std::string text_at(std::string_view key, const std::string& otherwise = "") const;

  /// Runs `action`, and blames an InputError on this value or on the entry that it names.
  template <class Action>
  auto blame(Action action) const {  // NOLINT(modernize-use-nodiscard)
    try {
      return action();
    } catch (const MisplacedValue&) {
      throw;
    } catch (const SettingError& error) {
      const Node* entry = node_->find(error.key);
      (entry != nullptr ? child(*entry, error.key) : *this).fail(error.what());
    } catch (const InputError& error) {
      fail(error.what());
    }
  }

 private:
  [[nodiscard]] Value child(const Node& node, const std::string& key) const;
  void require(Node::Kind kind) const;

  const Node* node_;
  std::string path_;
};

/// The entry of a table, whose rows have a `name`, that `value` names.
template <class Table>
const auto& choose(const Value& value, const std::string& kind, const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& row : table) names.emplace_back(row.name);
  return table[value.choice(kind, names)];
}

}  // namespace qroof::described
