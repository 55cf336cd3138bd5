// Counts in JSON or in Python's notation. Each count becomes a row, and each key on the way to it,
// or beside that way, a column.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <qroof/formats/characters.hpp>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_layouts.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

using KeyOrigin = CountColumn::Origin;

/// Enough to tell two notes apart, and longer than any label or number.
constexpr std::size_t longest_cell = 400;

template <class Test>
bool has_mostly_keys(const Literal& object, Test test) {
  constexpr Index enough = 4;
  Index passed = 0;
  for (std::size_t i = 0; i < object.keys.size(); ++i)
    passed += test(object.keys[i], object.items[i]) ? 1 : 0;
  return passed >= enough || (passed > 0 && 2 * passed >= std::ssize(object.keys));
}

bool is_label_key(const std::string& key, const Literal& item) {
  // A single letter above whole labels names a state.
  const bool is_above = key.size() == 1 && !item.keys.empty() && item.keys[0].size() > 1 &&
                        is_pauli_setting(item.keys[0]);
  return is_label(key) && !is_above && !(item.is_scalar() && is_label(item.text));
}

bool is_outcome_key(const std::string& key, const Literal& item) {
  return item.is_scalar() && is_outcome_text(key);
}

bool has_label_keys(const Literal& node) { return has_mostly_keys(node, is_label_key); }

bool is_row_with_label(const Literal& node) {
  return node.is_list_of_scalars() &&
         std::any_of(node.items.begin(), node.items.end(),
                     [](auto& i) { return is_label(i.text); }) &&
         !std::all_of(node.items.begin(), node.items.end(),
                      [](auto& i) { return is_label(i.text); });
}

bool names_metadata(std::string_view key) {
  return formats::contains_any(formats::lowercase(key), {"meta", "header", "info", "config"});
}

class RecordWalker {
 public:
  explicit RecordWalker(const LayoutHints& hints) : hints_(hints) {}

  std::optional<CountTable> run(const Literal& root) && {
    Literal settings{Literal::Kind::list};
    for (const std::string& label : hints_.settings)
      settings.items.push_back({Literal::Kind::text, label});
    Path path;
    if (!settings.items.empty()) path.companions.push_back({"settings", &settings, Role::setting});
    if (settings.items.empty() && !holds_counts(root)) return std::nullopt;
    visit(root, path);
    for (CountColumn& column : table_.columns) column.cells.resize(table_.rows());
    table_.column_word = "key";
    table_.has_plain_numbers = true;
    resolve_qiskit_metadata(table_);
    if (!has_labels_ && table_.with_role(Role::setting).empty()) return std::nullopt;
    return std::move(table_);
  }

 private:
  /// A list or a dict beside the counts, which may have an entry for each of them.
  struct Companion {
    std::string name;
    const Literal* value;
    Role role;
  };

  /// All that is known on the way down to a count.
  struct Path {
    std::string place{};
    std::string amount = "counts";  ///< the key that the numbers stand under
    bool lists_shots = false;
    bool has_outcome = false;
    std::string label{};
    int depth = 0;
    std::vector<std::pair<std::size_t, std::string>> cells{};
    std::vector<Companion> companions{};
  };

  Role role_of(const std::string& key) {
    const auto known = roles_.find(key);
    if (known != roles_.end()) return known->second;
    const NameMeaning meaning = meaning_of(key);
    const Role role = role_of_key(key, hints_.choices);
    const bool is_unsure =
        role == meaning.role && is_amount(role) && (meaning.is_vague || !meaning.key.empty());
    return roles_[key] = is_unsure ? Role::unknown : role;
  }

  bool holds_counts(const Literal& node) {
    if (node.is_list()) {
      return !node.items.empty() &&
             (is_row_with_label(node.items.back()) || holds_counts(node.items[0]));
    }
    if (has_label_keys(node)) return true;
    for (std::size_t i = 0; i < node.keys.size(); ++i) {
      const Role role = role_of(node.keys[i]);
      const bool is_row_name = role == Role::index && is_label(node.items[i].text);
      if (is_amount(role) || role == Role::setting || is_row_name || holds_counts(node.items[i]))
        return true;
    }
    return false;
  }

  void put(Path& path, const std::string& name, std::string text, Role role = Role::unknown,
           KeyOrigin origin = KeyOrigin::data) {
    const auto [entry, is_new] = columns_.try_emplace(name, table_.columns.size());
    if (is_new) table_.columns.push_back({.name = name, .role = role, .origin = origin});
    check_table_size(table_.rows(), table_.columns.size());
    if (origin == KeyOrigin::data && role != Role::outcome && is_label(text)) {
      has_labels_ = true;
      if (role_of(name) == Role::setting) path.label += canonical_label(text);
    }
    path.has_outcome |= origin == KeyOrigin::data && role_of(name) == Role::outcome;
    text.resize(std::min(text.size(), longest_cell));
    for (const auto& [column, earlier] : path.cells) {
      // A key of the file may be repeated in a record, but not one that the walk itself fills.
      if (column == entry->second && role != Role::unknown && earlier != text)
        throw InputError(fmt::format("{}: '{}' is given twice", path.place, excerpt(name)));
    }
    path.cells.emplace_back(entry->second, std::move(text));
  }

  void emit(Path path) {
    for (const Companion& companion : std::exchange(path.companions, {})) {
      const Literal& value = *companion.value;
      const bool is_one_label = value.is_list_of_scalars() && (companion.role == Role::setting ||
                                                               companion.role == Role::outcome);
      if (companion.role == Role::setting && !value.items.empty() &&
          (!is_one_label || canonical_label(value.items[0].text).size() > 1)) {
        throw InputError(fmt::format("the {} entries of '{}' and the counts differ in length",
                                     value.items.size(), excerpt(companion.name)));
      }
      auto [text, is_new] = texts_.try_emplace(&value);
      if (is_new) text->second = value.joined().substr(0, longest_cell);
      const bool is_numeric =
          !is_one_label && !value.items.empty() && value.items[0].kind != Literal::Kind::text;
      put(path, companion.name, text->second, Role::unknown,
          is_numeric ? KeyOrigin::numbers : KeyOrigin::data);
    }
    table_.places.push_back(path.place.empty() ? "the top" : path.place);
    for (auto& [column, text] : path.cells) {
      table_.columns[column].cells.resize(table_.rows());
      table_.columns[column].cells.back() = std::move(text);
    }
  }

  /// A member that is not on the way to the counts.
  void put_aside(Path& path, const std::string& name, const Literal& value, const Literal* counts,
                 bool is_metadata = false) {
    const Role role = role_of(name);
    is_metadata |= names_metadata(name);
    const KeyOrigin origin =
        is_metadata && role != Role::setting ? KeyOrigin::metadata : KeyOrigin::data;
    const bool runs_along =
        counts != nullptr && !counts->keys.empty() && value.find(counts->keys[0]) != nullptr;
    if (value.is_object() && !runs_along && !has_label_keys(value) &&
        !has_mostly_keys(value, is_outcome_key)) {
      for (std::size_t i = 0; i < value.keys.size(); ++i)
        put_aside(path, name + "." + value.keys[i], value.items[i], nullptr, is_metadata);
    } else if (is_metadata && value.is_list() && value.items.size() == 1 &&
               value.items[0].is_object()) {
      put_aside(path, name, value.items[0], nullptr, true);
    } else if (value.is_scalar() || is_metadata || role == Role::ignore) {
      put(path, name, value.joined(), Role::unknown, origin);
    } else {
      path.companions.push_back({name, &value, role});
    }
  }

  /// Steps into item `i`, and so does each companion that has such an item. Returns whether one of
  /// those gave the setting or the outcome.
  bool follow_companions(const Literal& node, std::size_t i, Path& path) {
    bool labels_item = false;
    for (const Companion& companion : std::exchange(path.companions, {})) {
      const Literal& whole = *companion.value;
      const bool is_as_long =
          node.is_list() && whole.is_list() && whole.items.size() == node.items.size();
      // The letters of one label are as many as the shots or the counts only by chance.
      const bool is_one_label = companion.role == Role::setting && whole.is_list_of_scalars() &&
                                path.lists_shots && node.is_list_of_scalars() &&
                                whole.items.size() > 1 &&
                                canonical_label(whole.items[0].text).size() == 1;
      const Literal* part = node.is_object()              ? whole.find(node.keys[i], i)
                            : is_as_long && !is_one_label ? &whole.items[i]
                                                          : nullptr;
      if (part == nullptr) {
        path.companions.push_back(companion);
        continue;
      }
      const Literal& item = node.items[i];
      if (companion.role == Role::setting && item.is_list() &&
          item.items.size() == whole.items.size() && item.items[0].is_list() && !path.lists_shots) {
        throw InputError(fmt::format("'{}' fits two axes of the counts", excerpt(companion.name)));
      }
      labels_item |= companion.role == Role::setting || companion.role == Role::outcome ||
                     is_label(part->text);
      put_aside(path, companion.name, *part, nullptr);
    }
    return labels_item;
  }

  static Path below(Path path, const std::string& step) {
    if (!step.empty()) path.place += (path.place.empty() ? "" : ", ") + excerpt(step);
    ++path.depth;
    return path;
  }

  static std::string at_depth(const char* name, const Path& path) {
    return path.depth <= 1 ? name : fmt::format("{} {}", name, path.depth);
  }

  void visit(const Literal& node, Path path) {
    if (node.is_scalar() || (path.lists_shots && is_one_shot(node, path))) {
      if (path.lists_shots) put(path, "outcome", node.joined(), Role::outcome);
      if (!path.lists_shots) put(path, path.amount, node.text);
      return emit(std::move(path));
    }
    if (node.is_list()) return visit_list(node, std::move(path));
    const bool by_label = has_label_keys(node);
    if (by_label || has_mostly_keys(node, is_outcome_key)) return visit_keyed(node, by_label, path);
    visit_record(node, std::move(path));
  }

  /// A list with a bit for each qubit.
  static bool is_one_shot(const Literal& node, const Path& path) {
    return node.is_list_of_scalars() && !node.items.empty() &&
           std::all_of(node.items.begin(), node.items.end(),
                       [](auto& bit) {
                         return formats::is_any(bare_outcome(bit.text), {"0", "1", "-1", "+1"});
                       }) &&
           (path.label.empty() || path.label.size() == node.items.size());
  }

  void visit_list(const Literal& node, Path path) {
    if (node.items.empty()) return;
    const Literal& first = node.items[0];
    if (is_pauli_setting(path.label) && !path.has_outcome) {
      const bool are_strings =
          first.kind == Literal::Kind::text && first.text.size() == path.label.size() &&
          node.items.size() != std::size_t{1} << std::min<std::size_t>(path.label.size(), 62);
      path.lists_shots |=
          are_strings || (first.is_list_of_scalars() && first.items.size() == path.label.size());
    }
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      const Literal& item = node.items[i];
      Path next = below(path, "");
      const bool is_labelled = follow_companions(node, i, next);
      if (is_labelled || !item.is_scalar())
        next = below(std::move(next),
                     fmt::format("{} {}", item.is_object() ? "record" : "entry", i + 1));
      if (is_row_with_label(item)) {
        for (std::size_t j = 0; j < item.items.size(); ++j) {
          put(next, fmt::format("#{}", j + 1), item.items[j].text);
          table_.columns[next.cells.back().first].name.clear();
          table_.columns[next.cells.back().first].number = j + 1;
        }
        emit(std::move(next));
        continue;
      }
      if (item.is_scalar() && !is_labelled && !path.lists_shots) {
        put(next, "outcome", listed_outcome(i, node.items.size()), Role::outcome);
      } else if (!item.is_scalar() && !is_labelled &&
                 !(path.lists_shots && is_one_shot(item, next))) {
        put(next, at_depth("item", path), std::to_string(i), Role::unknown, KeyOrigin::position);
      }
      visit(item, std::move(next));
    }
  }

  void visit_keyed(const Literal& node, bool by_label, Path path) {
    const auto typical = std::find_if(node.keys.begin(), node.keys.end(), is_label);
    const auto is_keyed = [&](std::size_t i) {
      const std::string& key = node.keys[i];
      if (role_of(key) == Role::ignore) return false;
      if (!by_label) return is_outcome_key(key, node.items[i]) || formats::is_digit(key.c_str()[0]);
      // A key of capitals or signs that is as long as the labels is one with a slip.
      return key.size() == typical->size()
                 ? is_label(key) || formats::lowercase(key) != key || !canonical_label(key).empty()
                 : is_label(key) && key.size() > 1;
    };
    for (std::size_t i = 0; i < node.keys.size(); ++i) {
      if (!is_keyed(i)) put_aside(path, node.keys[i], node.items[i], &node);
    }
    for (std::size_t i = 0; i < node.keys.size(); ++i) {
      if (!is_keyed(i)) continue;
      const bool is_outcome =
          !by_label || (is_pauli_setting(path.label) && !is_pauli_setting(*typical));
      Path next = below(path, is_outcome ? "" : node.keys[i]);
      if (follow_companions(node, i, next) && !by_label) {
        next = below(std::move(next), "entry " + node.keys[i]);
      } else if (is_outcome) {
        put(next, "outcome", node.keys[i], Role::outcome);
      } else {
        put(next, path.label.empty() ? "setting" : at_depth("setting", next), node.keys[i],
            Role::setting);
      }
      visit(node.items[i], std::move(next));
    }
  }

  /// The members that lead to the counts: the plainest one by its name, or else all that hold some.
  std::vector<std::size_t> ways_to_counts(const Literal& node) {
    const auto members = [&](auto test) {
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < node.keys.size(); ++i) {
        if (test(role_of(node.keys[i]), node.keys[i], node.items[i])) found.push_back(i);
      }
      return found;
    };
    for (const Role amount : {Role::counts, Role::rate, Role::probability}) {
      const auto named = members([&](Role role, auto&, auto&) { return role == amount; });
      if (!named.empty()) return {named[0]};
    }
    const auto may_lead = [](Role role, const std::string& key, const Literal& item) {
      return !item.is_scalar() && !names_metadata(key) && !meaning_of(key).is_correction &&
             (role == Role::unknown || role == Role::note || role == Role::index ||
              role == Role::outcome ||
              (role == Role::setting && item.is_object() && has_label_keys(item)));
    };
    auto found = members([&](Role role, const std::string& key, const Literal& item) {
      return may_lead(role, key, item) && holds_counts(item);
    });
    if (!found.empty()) return found;
    found = members([](Role role, auto&, const Literal& item) {
      return (role == Role::outcome || role == Role::shots) && !item.is_scalar();
    });
    const auto others = members([&](Role role, const std::string& key, const Literal& item) {
      return role == Role::unknown && may_lead(role, key, item) && !item.items.empty() &&
             !is_label(item.items[0].text);
    });
    // Without labels of their own, several dicts of outcomes are for the settings of another file.
    if (found.empty()) found = others;
    if (!found.empty() && hints_.settings.size() != found.size()) found.resize(1);
    return found;
  }

  void visit_record(const Literal& node, Path path) {
    const std::vector<std::size_t> ways = ways_to_counts(node);
    for (std::size_t i = 0; i < node.keys.size(); ++i) {
      if (std::binary_search(ways.begin(), ways.end(), i)) continue;
      // Qiskit may save each shot beside their counts.
      if (node.keys[i] == "memory" && !ways.empty()) continue;
      put_aside(path, node.keys[i], node.items[i], ways.empty() ? nullptr : &node.items[ways[0]]);
    }
    if (ways.empty()) return node.items.empty() ? void() : emit(std::move(path));
    const Literal in_order{Literal::Kind::list, "", std::vector<Literal>(ways.size())};
    for (std::size_t n = 0; n < ways.size(); ++n) {
      const std::string& key = node.keys[ways[n]];
      const Literal& item = node.items[ways[n]];
      const Role role = role_of(key);
      Path next = below(path, ways.size() > 1 ? key : "");
      if (ways.size() > 1 && !follow_companions(in_order, n, next))
        put(next, at_depth("key", next), key, Role::unknown, KeyOrigin::key);
      if (!holds_counts(item) && item.is_list() && (role == Role::outcome || role == Role::shots)) {
        next.lists_shots = true;
      } else if (is_amount(role) || meaning_of(key).is_rate ||
                 (ways.size() == 1 && role == Role::unknown && !holds_counts(item))) {
        next.amount = key;
      }
      visit(item, std::move(next));
    }
  }

  const LayoutHints& hints_;
  CountTable table_;
  std::map<std::string, std::size_t> columns_;
  std::map<std::string, Role> roles_;
  std::map<const Literal*, std::string> texts_;  ///< of the companions that follow no count
  bool has_labels_ = false;
};

}  // namespace

std::optional<CountTable> table_of_literal(const Literal& literal, const LayoutHints& hints) {
  return RecordWalker(hints).run(literal);
}

}  // namespace qroof::count_formats
