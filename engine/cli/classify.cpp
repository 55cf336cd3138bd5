// `qroof classify`.
#include <fmt/core.h>

#include "engine/cli/commands.hpp"
#include "engine/cli/progress_line.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/request/call.hpp"

namespace qroof::cli {
namespace {

struct ClassifyFlags {
  std::string state;
  OptionFlags options;
  bool json = false;
};

Classification classify_one(request::Call& call, std::size_t index) {
  const std::atomic<bool>& interrupted = catch_interrupt();
  ProgressLine line;
  return call.classify(index, [&](const Progress& now) {
    line.show(now);
    return !interrupted;
  });
}

void run_classify(const ClassifyFlags& flags) {
  exit_on_interrupt();
  const request::Node options = flags.options.given();
  request::Call call(request::registry_of(options), pipeline::parse_if_yaml(flags.state, "FILE"),
                     {}, options);
  int exit_code = 0;
  for (std::size_t i = 0, count = call.read(); i < count && output_is_whole(); ++i) {
    const std::string place = call.place(i);
    const std::string opening = place.empty() ? "" : place + ": ";
    try {
      const Classification found = classify_one(call, i);
      for (const std::string& warning : found.warnings) print_warning(opening + warning);
      Record record = record_of(found);
      if (count > 1) record.set("index", i);
      if (count > 1 && !flags.json) print_output(fmt::format("{}{}\n", i > 0 ? "\n" : "", place));
      print_output(flags.json ? to_json(record) + "\n" : classification_text(found));
    } catch (const InputError& error) {
      print_error(opening + error.what());
      exit_code = 2;
    } catch (const ComputeError& error) {
      print_error(opening + error.what());
      exit_code = std::max(exit_code, 1);
    }
    if (catch_interrupt()) throw CLI::RuntimeError(interrupted_exit_code);
  }
  if (exit_code != 0) throw CLI::RuntimeError(exit_code);
}

}  // namespace

void add_classify_command(CLI::App& app) {
  auto flags = std::make_shared<ClassifyFlags>();
  CLI::App* command = app.add_subcommand(
      "classify", "Prove whether a state is separable, its depth and its Schmidt number");
  command->add_option("FILE", flags->state, "A density matrix, a ket, a stack of them, or a family")
      ->required();
  flags->options.add(*command, request::applies_to_classification);
  command->add_flag("--json", flags->json, "Print one JSON object a state");
  command->callback([flags] { run_classify(*flags); });
}

}  // namespace qroof::cli
