#include "engine/pipeline/plan/yaml.hpp"

#include <fmt/core.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "engine/io/files/encoding.hpp"
#include "engine/io/files/files.hpp"
#include "engine/request/options.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::size_t max_yaml_bytes = 1 << 20;
constexpr std::size_t max_yaml_values = 500'000;
constexpr std::size_t max_expanded_bytes = 16 << 20;
constexpr std::size_t max_yaml_depth = 64;

[[noreturn]] void refuse_nesting(const Place& where) {
  where.fail(fmt::format("nested deeper than the limit of {} levels", max_yaml_depth));
}

/// Builds the tree from the parser's events, so that the limits apply before memory is taken.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const std::string& source, bool with_lines)
      : source_(std::make_shared<const std::string>(source)), with_lines_(with_lines) {
    root_.place = {source_, 0};
  }

  [[nodiscard]] Place place(const YAML::Mark& mark) const {
    return {source_, with_lines_ ? mark.line + 1 : 0};
  }
  Node take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add(counted({.place = place(mark)}), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) place(mark).fail("an alias refers to the value that holds it");
    count(found->second, place(mark), open_.size());
    add(found->second, YAML::NullAnchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& text) override {
    check_tag(mark, tag);
    Node node = Node::scalar(text, place(mark));
    node.quoted = tag == "!" || tag.ends_with(":str");
    add(counted(std::move(node)), anchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::list, mark, tag, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::map, mark, tag, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key{};
  };

  void check_tag(const YAML::Mark& mark, const std::string& tag) const {
    if (tag.size() > 1 && !tag.starts_with("tag:yaml.org,2002:")) {
      place(mark).fail(fmt::format("the tag '{}' has no meaning in a pipeline", tag));
    }
  }

  void count(const Node& node, const Place& where, std::size_t depth) {
    bytes_ += node.key.size() + node.text.size();
    if (++values_ > max_yaml_values || bytes_ > max_expanded_bytes) {
      where.fail(
          fmt::format("with its aliases expanded, the pipeline is past the limit of {} "
                      "values or {} MiB",
                      max_yaml_values, max_expanded_bytes >> 20));
    }
    if (depth > max_yaml_depth) refuse_nesting(where);
    for (const Node& item : node.items) count(item, where, depth + 1);
  }

  Node counted(Node node) {
    count(node, node.place, open_.size());
    return node;
  }

  void open(Node::Kind kind, const YAML::Mark& mark, const std::string& tag,
            YAML::anchor_t anchor) {
    check_tag(mark, tag);
    open_.push_back({counted({.kind = kind, .place = place(mark)}), anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    if (closed.node.kind == Node::Kind::map) finish_map(closed.node);
    add(std::move(closed.node), closed.anchor);
  }

  /// Refuses a repeated key, and takes in what `<<` merges.
  static void finish_map(Node& map) {
    std::set<std::string> keys;
    for (const Node& entry : map.items) {
      if (!keys.insert(entry.key).second) entry.place.fail("'" + entry.key + "' is given twice");
    }
    if (!keys.contains("<<")) return;
    const Node merged = map.take("<<");
    for (const Value& source : Value(merged, "<<").one_or_more()) {
      for (const Value& entry : source.entries()) {
        if (keys.insert(entry.node().key).second) map.items.push_back(entry.node());
      }
    }
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      count(node, node.place, 0);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (node.kind == Node::Kind::null) return;
      if (root_.kind != Node::Kind::null) node.place.fail("a second YAML document starts here");
      root_ = std::move(node);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.kind == Node::Kind::list) {
      parent.node.items.push_back(std::move(node));
    } else if (!parent.key) {
      if (node.kind != Node::Kind::scalar) node.place.fail("a key must be a name");
      parent.key = std::move(node);
    } else {
      node.key = std::move(parent.key->text);
      node.place = parent.key->place;
      parent.key.reset();
      parent.node.items.push_back(std::move(node));
    }
  }

  std::shared_ptr<const std::string> source_;
  bool with_lines_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
};

/// yaml-cpp reads all of a bracketed value before it reports any of it, at 200 bytes a bracket.
/// The margin leaves room for unmatched brackets in comments and quotes.
void refuse_deep_brackets(const std::string& text, const Place& where) {
  std::size_t depth = 0;
  for (const char c : text) {
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if ((c == '[' || c == '{') && ++depth > 100 * max_yaml_depth) refuse_nesting(where);
  }
}

[[noreturn]] void refuse_syntax(const std::string& text, const YAML::Exception& error,
                                Place where) {
  std::istringstream lines(text);
  std::string line;
  int number = 0;
  for (std::string next; number <= error.mark.line && std::getline(lines, next); ++number)
    line = next;
  where.line = std::min(where.line, number);
  if (error.msg == YAML::ErrorMsg::DOC_IN_SCALAR) {
    where.fail("not valid YAML: a quote before here is never closed");
  }
  const bool no_break = line.find("\u00a0") != std::string::npos;
  where.fail(fmt::format("not valid YAML: {} at '{}'{}", error.msg, excerpt(line),
                         no_break ? ", which has a no-break space in it" : ""));
}

Node parse_yaml(const std::string& text, const std::string& source, bool with_lines) {
  TreeBuilder builder(source, with_lines);
  const Place whole{builder.place({}).source};
  refuse_deep_brackets(text, whole);
  // yaml-cpp lets an unclosed quote swallow the rest of the text, unless it meets an end marker.
  std::istringstream stream(text + "\n...\n");
  try {
    YAML::Parser parser(stream);
    // After a stray comma it reports empty documents for ever.
    for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
      if (documents > 8) whole.fail("not valid YAML: a stray comma");
    }
  } catch (const YAML::Exception& error) {
    refuse_syntax(text, error, builder.place(error.mark));
  }
  return builder.take_root();
}

/// Decoding leaves UTF-8 as it is, but makes two bytes or more of a code page's letter.
bool is_in_code_page(const std::string& bytes, const std::string& decoded) {
  const auto beyond_ascii = [](const std::string& text) {
    return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; });
  };
  return bytes.find('\0') == std::string::npos && beyond_ascii(decoded) > beyond_ascii(bytes);
}

/// The parser takes these for part of a name, and then blames something else.
void refuse_false_indentation(const std::string& text, const std::string& source) {
  std::istringstream lines(text);
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    const std::size_t content = line.find_first_not_of(" \t");
    if (content == std::string::npos || line[content] == '#') continue;
    const bool tab = line[0] == '\t';
    if (tab || line.compare(content, 2, "\u00a0") == 0) {
      Place{std::make_shared<const std::string>(source), number}.fail(fmt::format(
          "indented with a {}; YAML needs plain spaces", tab ? "tab" : "no-break space"));
    }
  }
}

void emit(YAML::Emitter& out, const Node& node, bool one_line) {
  if (node.kind == Node::Kind::null) {
    out << YAML::Null;
  } else if (node.kind == Node::Kind::scalar) {
    if (node.quoted) out << YAML::DoubleQuoted;
    out << node.text;
  } else {
    const auto brief = [](const Node& item) { return item.items.empty() && item.text.size() < 40; };
    if (one_line || std::all_of(node.items.begin(), node.items.end(), brief)) out << YAML::Flow;
    const bool map = node.kind == Node::Kind::map;
    out << (map ? YAML::BeginMap : YAML::BeginSeq);
    for (const Node& item : node.items) {
      if (map) out << YAML::Key << item.key << YAML::Value;
      emit(out, item, one_line);
    }
    out << (map ? YAML::EndMap : YAML::EndSeq);
  }
}

}  // namespace

Node load_yaml(const std::filesystem::path& file, const Warn& warn) {
  const std::string bytes = read_whole_file(file, max_yaml_bytes);
  std::string text;
  try {
    text = decode_text(bytes);
  } catch (const InputError& error) {
    throw InputError(file.string() + ": " + error.what());
  }
  if (is_in_code_page(bytes, text)) {
    warn(file.string() + " is not UTF-8, and was read as Windows-1252; check its names");
  }
  // Between braces, as in JSON, a tab is plain white space.
  if (!text.starts_with('{')) refuse_false_indentation(text, file.string());
  return parse_yaml(text, file.string(), true);
}

Node parse_yaml_argument(const std::string& text, const std::string& flag) {
  return parse_yaml(text, flag, false);
}

Node parse_if_yaml(const std::string& text, const std::string& flag) {
  std::error_code ignored;
  const bool yaml = text.find_first_of("[{") == 0 && !std::filesystem::exists(text, ignored);
  return yaml ? parse_yaml_argument(text, flag) : Node::scalar(text);
}

void parse_descriptions(Node& state, Node& options) {
  if (state.kind == Node::Kind::scalar) state = parse_if_yaml(state.text, "the state");
  for (Node& entry : options.items) {
    const std::string key = entry.key;
    if (entry.kind != Node::Kind::scalar ||
        request::find_option(key)->kind < request::Option::Kind::description)
      continue;
    entry = parse_if_yaml(entry.text, option_name(key));
    entry.key = key;
  }
}

std::string yaml_document(const Node& node) {
  YAML::Emitter out;
  emit(out, node, false);
  return std::string(out.c_str()) + "\n";
}

std::string yaml_line(const Node& node) {
  if (node.kind == Node::Kind::scalar) return node.text;
  YAML::Emitter out;
  emit(out, node, true);
  return out.c_str();
}

}  // namespace qroof::pipeline
