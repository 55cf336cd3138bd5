// From the table of options to flags, and from their words to values.
#include <algorithm>
#include <utility>

#include "engine/cli/commands.hpp"
#include "engine/pipeline/plan/yaml.hpp"

namespace qroof::cli {
namespace {

using Kind = request::Option::Kind;

bool takes_several(const request::Option& option, const CLI::Option& flag) {
  return option.kind == Kind::files || option.kind == Kind::pairs ||
         (option.kind >= Kind::flag_or_names && flag.get_items_expected_max() > 0);
}

request::Node flag_value(Kind kind, std::string word, const std::string& flag) {
  if (kind == Kind::integers) std::replace(word.begin(), word.end(), 'x', ',');
  const bool tree = kind == Kind::description || kind >= Kind::flag_or_names;
  return tree ? pipeline::parse_if_yaml(word, flag) : request::Node::scalar(word);
}

}  // namespace

void OptionFlags::add(CLI::App& command, bool (*takes)(const request::Option&)) {
  for (const request::Option& option : request::all_options()) {
    if (!takes(option)) continue;
    std::string help = option.help;
    const bool on = option.default_value == "true";
    if (!option.default_value.empty() && !on) help += " (default " + option.default_value + ")";
    if (!option.implies.empty()) help += "; implies " + request::flag_name(option.implies);
    const auto add_with_value = [&](const std::string& names, const std::string& text) {
      CLI::Option* flag = command.add_option(names, text)->type_name(option.placeholder);
      if (takes_several(option, *flag)) flag->take_all();
      flags_.push_back({&option, flag});
    };
    std::string names = request::flag_name(option.name, on);
    const bool flag_or_list = option.kind >= Kind::flag_or_names;
    if (!option.alias.empty() && !flag_or_list)
      names.insert(0, request::flag_name(option.alias) + ",");
    if (option.kind == Kind::flag || flag_or_list) {
      flags_.push_back({&option, command.add_flag(names, std::as_const(help))});
    } else {
      add_with_value(names, help);
    }
    if (flag_or_list)
      add_with_value(request::flag_name(option.alias), "The same, with this one; may be repeated");
  }
}

request::Node OptionFlags::given() const {
  using request::Node;
  Node options{.kind = Node::Kind::map};
  for (const auto& [option, parsed] : flags_) {
    if (parsed->count() == 0 || parsed->results().back().empty()) continue;
    const std::string flag = parsed->get_name();
    Node value = flag_value(option->kind, parsed->results().back(), flag);
    if (takes_several(*option, *parsed)) {
      value = {};
      for (const std::string& word : parsed->results())
        value.append(flag_value(option->kind, word, flag));
    }
    Node named = value;
    named.key = option->name;
    named.place.source = std::make_shared<const std::string>(flag);
    const request::Value entry(named);
    const bool on = request::checked(*option, entry).on;
    if (option->default_value == "true") value.text = on ? "false" : "true";
    options.set(option->name, std::move(value));
  }
  return options;
}

}  // namespace qroof::cli
