// `qroof eval`.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <new>
#include <set>

#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/cli/commands.hpp"
#include "engine/cli/progress_line.hpp"
#include "engine/io/results/record.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/request/call.hpp"

namespace qroof::cli {
namespace {

using request::Answer;
using request::Node;
using request::Request;

struct EvalFlags {
  std::string state;
  std::string measure;
  std::vector<std::string> measure_settings;
  std::vector<std::string> optimizer_settings;
  OptionFlags options;
  bool json = false;
};

/// Solves the states of a call in turn. One that fails is reported, and the others go on.
class Evaluation {
 public:
  Evaluation(request::Call& call, bool json) : call_(call), json_(json), count_(call.read()) {}

  /// Returns the exit code.
  int run() {
    for (std::size_t i = 0; i < count_; ++i) {
      std::optional<Request> request;
      // Without its index, a mistake in the flags is the same for each state, and is said once.
      const std::string place = call_.place(i);
      if (!attempt(count_ > 1 ? place.substr(0, place.rfind('[')) : place,
                   [&] { request.emplace(call_.request(i)); }))
        continue;
      const std::atomic<bool>& interrupted = catch_interrupt();
      attempt(place, [&] { solve(*request, i, interrupted); });
      if (interrupted) return interrupted_exit_code;
      if (call_.save_path(i).empty() && !output_is_whole()) break;
    }
    return exit_code_;
  }

 private:
  static std::string opening(const std::string& place) { return place.empty() ? "" : place + ": "; }

  void fail(const std::string& message, int exit_code) {
    if (said_.insert(message).second) print_error(message);
    exit_code_ = std::max(exit_code_, exit_code);
  }

  bool attempt(const std::string& place, const std::function<void()>& action) {
    try {
      action();
      return true;
    } catch (const InputError& error) {
      fail(opening(place) + error.what(), 2);
    } catch (const ComputeError& error) {
      fail(opening(place) + error.what(), 1);
    } catch (const std::bad_alloc&) {
      fail(opening(place) + "out of memory", 1);
    }
    return false;
  }

  void solve(Request& request, std::size_t index, const std::atomic<bool>& interrupted) {
    const std::vector<std::string>& of_files = request.state.warnings;
    for (const std::string& warning : of_files) {
      if (said_.insert(warning).second) print_warning(warning);
    }
    const Answer answer = [&] {
      ProgressLine line;
      request.options.on_progress = [&](const Progress& progress) {
        line.show(progress);
        return !interrupted;
      };
      return evaluate(request);
    }();
    for (std::size_t w = of_files.size(); w < answer.roof.warnings.size(); ++w) {
      print_warning(opening(call_.place(index)) + answer.roof.warnings[w]);
    }
    print(request, answer, index);
    try {
      call_.save(index, answer);
    } catch (const InputError& unwritable) {
      fail(unwritable.what(), 1);
    }
    if (!request.options.reduce && !answer.from_counts)
      suggest_symmetry(answer.roof, request.measure);
  }

  void print(const Request& request, const Answer& answer, std::size_t index) {
    if (json_) {
      Record record = answer.record();
      if (count_ > 1) record.set("index", index);
      return print_output(to_json(record) + "\n");
    }
    if (count_ > 1) print_output(fmt::format("{}{}\n", printed_ ? "\n" : "", call_.place(index)));
    print_output(result_text(answer.roof, request.measure.make()->declared_facts(),
                             answer.statistics(), answer.analyses));
    printed_ = true;
  }

  /// The search takes a small share of so long a solve, and after a stop only a moment at this
  /// size.
  void suggest_symmetry(const Result& result, const MeasureSource& measure) {
    // In multiplications of the descents' products. It is a few seconds on one core.
    constexpr double much_work = 3e8;
    const Index of_evaluation =
        result.cardinality * result.rank * (result.rank + result.spectrum.dimension());
    const double work =
        static_cast<double>(result.evaluations) * static_cast<double>(of_evaluation);
    const Index largest_dimension = result.outcome() == Status::time_limit ? 256 : 1024;
    if (suggested_ || work < much_work || result.rank == 1 ||
        result.outcome() == Status::interrupted || result.spectrum.dimension() > largest_dimension)
      return;
    const std::string words = describe_symmetry(result.spectrum, measure);
    suggested_ = !words.empty();
    if (suggested_)
      print_warning(
          fmt::format("this state has a symmetry ({}): --symmetry may be much faster", words));
  }

  request::Call& call_;
  bool json_;
  std::size_t count_;
  std::set<std::string> said_;
  bool printed_ = false;
  bool suggested_ = false;
  int exit_code_ = 0;
};

/// A name or a description, with the KEY=VALUE words of its parameters.
Node with_parameters(Node plugin, const std::vector<std::string>& words) {
  Node keys{.kind = Node::Kind::map};
  if (plugin.kind == Node::Kind::map) {
    keys = std::move(plugin);
  } else {
    keys.set("name", std::move(plugin));
  }
  for (const auto& [key, text] : parse_settings(words)) keys.append(Node::scalar(text), key);
  return keys;
}

void run_eval(const EvalFlags& flags) {
  exit_on_interrupt();
  Node options = flags.options.given();
  options.set("optimizer", with_parameters(options.take("optimizer"), flags.optimizer_settings));
  request::Call call(
      request::registry_of(options), pipeline::parse_if_yaml(flags.state, "FILE"),
      with_parameters(pipeline::parse_if_yaml(flags.measure, "--measure"), flags.measure_settings),
      options);
  // Finds out before a long solve that its result could not be saved.
  const std::filesystem::path save = call.save_path(0);
  std::error_code missing;
  if (!save.empty() &&
      (access(absolute(save).parent_path().c_str(), W_OK) != 0 || is_directory(save, missing))) {
    throw InputError(fmt::format("--save {}: cannot write a file there", save.string()));
  }
  if (const int exit_code = Evaluation(call, flags.json).run()) throw CLI::RuntimeError(exit_code);
}

}  // namespace

void add_eval_command(CLI::App& app) {
  auto flags = std::make_shared<EvalFlags>();
  CLI::App* eval = app.add_subcommand("eval", "Evaluate a measure's roof on a state");
  const auto option = [&](const char* name, auto& target, const char* type, const char* help) {
    return eval->add_option(name, target, help)->type_name(type)->allow_extra_args(false);
  };
  option("FILE", flags->state, "",
         "A density matrix, a ket, a stack of them, or counts; or a family such as '{family: w, n: "
         "3}'")
      ->required();
  option("--measure", flags->measure, "NAME", "See `qroof list`")->required();
  option("--param", flags->measure_settings, "KEY=VALUE", "A parameter of the measure");
  option("--optimizer-param", flags->optimizer_settings, "KEY=VALUE",
         "A parameter of the optimizer");
  flags->options.add(*eval, [](const request::Option&) { return true; });
  eval->add_flag("--json", flags->json, "Print one JSON object a result");
  eval->callback([flags] { run_eval(*flags); });
}

}  // namespace qroof::cli
