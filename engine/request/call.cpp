#include "engine/request/call.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace qroof::request {
namespace {

/// A flag at its default says nothing, so that whole_space=True, prove=False still proves.
bool says_nothing(const Option& option, const Value& value) {
  const bool has_flag =
      option.kind == Option::Kind::flag || option.kind >= Option::Kind::flag_or_names;
  return value.is(Node::Kind::null) ||
         (has_flag && value.is_flag() && value.flag() == (option.default_value == "true"));
}

/// Without a measure to ask: qubits if they are to be reversed, and else one system.
Dims dims_without_measure(Index dimension, bool reversed) {
  const auto size = static_cast<std::size_t>(dimension);
  if (!reversed) return {dimension};
  if (!std::has_single_bit(size)) throw InputError("reversing the subsystems needs their 'dims'");
  return Dims(std::countr_zero(size), 2);  // NOLINT(modernize-return-braced-init-list)
}

}  // namespace

Registry registry_of(const Node& options) {
  Choices choices;
  apply_options(Value(options), Section::run, choices);
  return Registry(choices.plugins);
}

std::vector<Record> option_records() {
  static constexpr std::array kinds{
      "flag",  "integer", "real",   "integers",    "text",          "file",
      "files", "pairs",   "matrix", "description", "flag_or_names", "flag_or_descriptions"};
  static constexpr std::array sections{"reading", "state", "solve", "experiment", "run"};
  std::vector<Record> records;
  for (const Option& option : all_options()) {
    Record& record = records.emplace_back();
    record.set("name", option.name).set("help", option.help).set("default", option.default_value);
    record.set("kind", kinds.at(static_cast<std::size_t>(option.kind)));
    record.set("section", sections.at(static_cast<std::size_t>(option.section)));
    record.set("placeholder", option.placeholder).set("min", option.min).set("max", option.max);
    record.set("since", option.since).set("alias", option.alias).set("implies", option.implies);
    record.set("classifies", applies_to_classification(option));
    record.set("needs", option.needs).set("excludes", option.excludes);
  }
  return records;
}

Call::Call(Registry registry, Node state, Node measure, const Node& options,
           std::optional<CountsInMemory> counts)
    : inputs_(std::move(registry)), choices_(inputs_.no_choices()) {
  inputs_.counts_in_memory = std::move(counts);
  keys_.set("state", std::move(state));
  keys_.set("measure", std::move(measure));
  keys_.set("solve", {.kind = Node::Kind::map});
  expand_short_forms(keys_);
  (void)Value(keys_).at("state").entries();
  Node run{.kind = Node::Kind::map};
  for (const Node& entry : options.items) {
    const Option& option = *find_option(entry.key);
    if (says_nothing(option, Value(entry))) continue;
    Node& block = option.section == Section::run          ? run
                  : option.section == Section::experiment ? keys_
                  : option.section == Section::solve      ? *keys_.find("solve")
                                                          : *keys_.find("state");
    if (const Node* other = block.find(option.name);
        other != nullptr && other->kind != Node::Kind::null &&
        Value(*other).setting() != Value(entry).setting()) {
      throw InputError("'" + option.name + "' is given twice");
    }
    block.set(option.name, entry);
  }
  if (Node* steps = keys_.find("steps"); steps != nullptr && steps->kind == Node::Kind::map) {
    Node list{.place = steps->place};
    list.append(std::move(*steps));
    keys_.set("steps", std::move(list));
  }
  expand_short_forms(keys_);

  // These mistakes need not wait for a large file.
  const Value keys(keys_);
  apply_options(Value(run), Section::run, choices_);
  apply_options(keys.at("state"), Section::reading, choices_);
  apply_options(keys.at("state"), Section::state, choices_);
  apply_options(keys.at("solve"), Section::solve, choices_);
  if (keys.find("measure")) named_plugin(keys, PluginKind::measure, inputs_);
  named_plugin(keys, PluginKind::optimizer, inputs_);
  for (const Node& entry : keys.at("state").node().items) {
    const Option* option = find_option(entry.key);
    std::error_code missing;
    if ((entry.key == "file" || entry.key == "readout" ||
         (option != nullptr && option->kind == Option::Kind::file)) &&
        std::filesystem::equivalent(choices_.save, entry.text, missing)) {
      throw InputError(
          fmt::format("{} {} would overwrite the input", option_name("save"), entry.text));
    }
  }
}

std::size_t Call::read() {
  files_ = state_files(Value(keys_).at("state"), inputs_);
  return files_ != nullptr ? files_->members.size() : 1;
}

std::string Call::place(std::size_t index) const {
  if (files_ == nullptr) return "";
  const StoredMatrix& member = files_->members.at(index);
  if (!files_->from_stack) return member.file;
  return fmt::format("{}[{}]", member.file,
                     member.label.empty() ? std::to_string(member.index) : member.label);
}

Request Call::request(std::size_t index, const MeasureMaker& function) {
  Request request(keys_, inputs_, index, function);
  request.options.threads = choices_.solve.threads;
  return request;
}

StateFile Call::states() {
  if (choices_.given.contains("counts")) {
    throw InputError("counts give a state only through a fit: see a result's 'fitted_state'");
  }
  const auto assume = [&](Index d) {
    return dims_without_measure(d, choices_.read.reverse_qubits);
  };
  StateFile built;
  Warnings& warnings = built.warnings;
  for (std::size_t i = 0, count = read(); i < count; ++i) {
    Choices choices = inputs_.no_choices();
    Recipe recipe = read_source(Value(keys_), inputs_, assume, i, choices);
    if (recipe.repair) recipe.mend();
    if (i == 0 || files_->from_glob)
      warnings.insert(warnings.end(), recipe.warnings.begin(), recipe.warnings.end());
    built.states.push_back(recipe.build(warnings));
    built.dims = recipe.dims;
    if (count > 1) built.labels.push_back(std::to_string(i));
  }
  return built;
}

StateFile Call::load() const {
  return read_states(Value(keys_).at("state").at("file").text(), choices_.read);
}

std::filesystem::path Call::save_path(std::size_t index) const {
  std::filesystem::path file = choices_.save;
  if (file.empty() || files_ == nullptr || files_->members.size() == 1) return file;
  return file.replace_filename(
      fmt::format("{}-{}{}", file.stem().string(), index, file.extension().string()));
}

void Call::save(std::size_t index, const Answer& answer) const {
  if (!choices_.save.empty()) answer.save(save_path(index), choices_.given.contains("factors"));
}

void Call::save_or_warn(std::size_t index, Answer& answer) const {
  try {
    save(index, answer);
  } catch (const std::runtime_error& error) {
    answer.roof.warnings.push_back(std::string("the result was not saved: ") + error.what());
  }
}

std::variant<io::Inspection, CountInspection> Call::inspect() {
  if (choices_.given.contains("partial") && !choices_.given.contains("counts")) {
    throw InputError(
        "a few expectation values give no state to inspect; classify says what they prove");
  }
  if (!Value(keys_).at("state").find("file") || keys_.find("steps") != nullptr ||
      choices_.given.contains("trace_out") || choices_.read.ensemble) {
    const StateFile built = states();
    const io::Inspection source{"the state", {.reader = "built", .arrangement = "after its steps"}};
    return io::inspect_states(built, {.dims = built.dims}, source);
  }
  const std::string file = Value(keys_).at("state").at("file").text();
  if (choices_.given.contains("counts")) return inspect_counts(file, choices_.count_file);
  const auto counts_instead = [&](const std::string& refusal) -> std::optional<CountInspection> {
    try {
      CountInspection counts = inspect_counts(file, choices_.count_file);
      const bool is_advised = refusal.find(option_name("counts", true)) != std::string::npos;
      if (!is_advised && !counts.problem.empty()) return std::nullopt;
      counts.warnings.push_back(
          fmt::format("{}: it is read as with {}", file, option_name("counts", true)));
      return counts;
    } catch (const InputError&) {
      return std::nullopt;
    }
  };
  try {
    io::Inspection states = io::inspect_file(file, choices_.read);
    if (auto counts = states.problem.empty() ? std::nullopt : counts_instead(states.problem))
      return *counts;
    return states;
  } catch (const InputError& error) {
    if (auto counts = counts_instead(error.what())) return *counts;
    throw;
  }
}

std::vector<Record> Call::inspection_records() {
  std::vector<Record> records;
  for (const std::string& line :
       std::visit([](const auto& seen) { return inspection_json(seen); }, inspect()))
    records.push_back(parse_json(line));
  return records;
}

}  // namespace qroof::request
