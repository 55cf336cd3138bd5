// `qroof eval`.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <new>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/cli/commands.hpp"
#include "engine/cli/result_text.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/counts/count_file.hpp"
#include "engine/io/results/result_file.hpp"
#include "engine/io/states/matrix_settings.hpp"
#include "engine/io/states/state_file.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::cli {
namespace {

struct EvalFlags {
  CommonFlags common;
  std::filesystem::path file;
  std::filesystem::path save;
  std::string measure;
  std::string optimizer = default_optimizer;
  std::string dims;
  std::vector<std::string> measure_settings;
  std::vector<std::string> optimizer_settings;
  std::vector<std::string> provers;
  bool prove = false;
  bool counts = false;
  CountsOptions from_counts;
  ReadOptions read;
  SolveOptions solve;
  SaveOptions saving;
};

/// Finds out before a long solve that its result could not be saved.
void check_save_path(const EvalFlags& flags) {
  if (flags.save.empty()) return;
  std::error_code missing;
  for (const auto& input : {flags.file, flags.read.imag}) {
    if (std::filesystem::equivalent(flags.save, input, missing)) {
      throw InputError(fmt::format("--save {} would overwrite the input", flags.save.string()));
    }
  }
  const std::filesystem::path folder = std::filesystem::absolute(flags.save).parent_path();
  if (access(folder.c_str(), W_OK) != 0 || std::filesystem::is_directory(flags.save, missing)) {
    throw InputError(fmt::format("--save {}: cannot write a file there", flags.save.string()));
  }
}

/// OUT.npz for a single state, and OUT-0.npz, OUT-1.npz, … for a stack.
std::filesystem::path save_path(std::filesystem::path file, std::size_t index, std::size_t count) {
  if (count <= 1) return file;
  return file.replace_filename(
      fmt::format("{}-{}{}", file.stem().string(), index, file.extension().string()));
}

/// Solves the states of a file in turn. One that fails is reported, and the others go on.
class Evaluation {
 public:
  explicit Evaluation(const EvalFlags& flags)
      : flags_(flags),
        registry_(flags.common.plugins),
        measure_(registry_.measure(flags.measure)),
        options_(flags.solve) {
    const auto settings_of = [&](const Plugin& plugin, const std::vector<std::string>& words) {
      return read_matrix_files(plugin.info(), parse_settings(words), warnings_, &registry_);
    };
    settings_ = settings_of(measure_, flags.measure_settings);
    const Plugin optimizer = registry_.optimizer(flags.optimizer);
    optimizer_ = optimizer.optimizer(settings_of(optimizer, flags.optimizer_settings));
    if (flags.prove || !flags.provers.empty() || options_.whole_space) {
      options_.provers = registry_.provers(flags.provers);
    }
    if (flags.counts) {
      counts_ = read_counts(flags.file, {.variable = flags.read.variable, .registry = &registry_});
      file_.warnings = counts_.warnings;
    } else {
      ReadOptions reading = flags.read;
      reading.registry = &registry_;
      reading.keep_invalid = true;
      file_ = read_states(flags.file, reading);
    }
    warnings_.insert(warnings_.end(), file_.warnings.begin(), file_.warnings.end());
    for (const std::string& warning : warnings_) print_warning(warning);
  }

  /// Returns the exit code.
  int run() {
    if (flags_.counts) {
      const std::atomic<bool>& interrupted = catch_interrupt();
      attempt(flags_.file.string(), [&] { evaluate_counts(interrupted); });
      return interrupted ? interrupted_exit_code : exit_code_;
    }
    const auto same_size = [&](const Matrix& m) { return m.rows() == file_.states[0].rows(); };
    // A mistake in the flags would otherwise be reported for each state of a stack.
    if (std::all_of(file_.states.begin(), file_.states.end(), same_size) &&
        !attempt(flags_.file.string(), [&] { fit_measure_to(file_.states[0]); })) {
      return exit_code_;
    }
    const std::atomic<bool>& interrupted = catch_interrupt();
    for (std::size_t i = 0; i < file_.states.size() && !interrupted; ++i) {
      attempt(place(i), [&] { evaluate(i, interrupted); });
      if (flags_.save.empty() && !output_is_whole()) break;
    }
    return interrupted ? interrupted_exit_code : exit_code_;
  }

 private:
  [[nodiscard]] bool is_stack() const { return file_.states.size() > 1; }

  [[nodiscard]] std::string place(std::size_t index) const {
    if (!is_stack()) return flags_.file.string();
    return fmt::format("{}[{}]", flags_.file.string(),
                       index < file_.labels.size() ? file_.labels[index] : std::to_string(index));
  }

  void fail(const std::string& message, int exit_code) {
    print_error(message);
    exit_code_ = std::max(exit_code_, exit_code);
  }

  template <class Action>
  bool attempt(const std::string& where, Action action) {
    try {
      action();
      return true;
    } catch (const InputError& error) {
      fail(fmt::format("{}: {}", where, error.what()), 2);
    } catch (const ComputeError& error) {
      fail(fmt::format("{}: {}", where, error.what()), 1);
    } catch (const std::bad_alloc&) {
      fail(where + ": out of memory", 1);
    }
    return false;
  }

  void fit_measure_to(const Matrix& state) {
    if (source_.make && total_dimension(source_.dims) == state.rows()) return;
    source_ = measure_.measure(measure_.resolve_dims(state.rows(), file_.dims), settings_);
  }

  /// Returns `work(options)`, with options that show the progress and heed Ctrl-C.
  template <class Work>
  auto with_progress(const std::atomic<bool>& interrupted, Work work) {
    ProgressLine progress_line;
    SolveOptions options = options_;
    options.on_progress = [&](const Progress& progress) {
      progress_line.show(progress);
      return !interrupted;
    };
    return work(options);
  }

  [[nodiscard]] Dims reversed_dims() const { return {source_.dims.rbegin(), source_.dims.rend()}; }

  void evaluate(std::size_t index, const std::atomic<bool>& interrupted) {
    const Matrix& state = file_.states[index];
    fit_measure_to(state);
    const auto work = [&](const SolveOptions& options) {
      if (!flags_.read.reverse_qubits) return solve(state, source_, optimizer_, options);
      return solve(reverse_subsystems(state, reversed_dims()), source_, optimizer_, options);
    };
    report(with_progress(interrupted, work), nullptr, index);
  }

  void evaluate_counts(const std::atomic<bool>& interrupted) {
    const bool reverse = flags_.read.reverse_qubits;
    const Dims dims = dims_of(counts_, flags_.read.dims, reverse);
    source_ = measure_.measure(measure_.resolve_dims(counts_.dimension(), dims), settings_);
    if (reverse) counts_ = reverse_subsystems(std::move(counts_), reversed_dims());
    CountsOptions from_counts = flags_.from_counts;
    from_counts.provers = registry_.provers(flags_.provers);
    CountsResult result = with_progress(interrupted, [&](const SolveOptions& options) {
      return roof_from_counts(counts_, source_, optimizer_, options, from_counts);
    });
    report(std::move(result.fit), &result.statistics, 0);
  }

  void print(const Result& result, const CountStatistics* statistics, std::size_t index) {
    if (flags_.common.json) {
      std::string json = result_json(result, statistics);
      if (is_stack()) json.insert(json.size() - 1, fmt::format(",\"index\":{}", index));
      return print_output(json + "\n");
    }
    if (is_stack()) print_output(fmt::format("{}{}\n", printed_ ? "\n" : "", place(index)));
    print_output(result_text(result, source_.make()->declared_facts(), statistics));
    printed_ = true;
  }

  void report(Result result, const CountStatistics* statistics, std::size_t index) {
    for (const std::string& warning : result.warnings) {
      print_warning(fmt::format("{}: {}", place(index), warning));
    }
    result.warnings.insert(result.warnings.begin(), warnings_.begin(), warnings_.end());
    print(result, statistics, index);
    if (!flags_.save.empty()) save(result, statistics, index);
    suggest_symmetry(result);
  }

  /// The search takes a small share of so slow a solve, and after a stop only a moment at this
  /// size.
  void suggest_symmetry(const Result& result) {
    constexpr double slow_seconds = 3;
    const Index largest_dimension = result.status == "time_limit" ? 256 : 1024;
    if (options_.reduce || suggested_ || flags_.counts || result.seconds < slow_seconds ||
        result.rank == 1 || result.status == "interrupted" ||
        result.spectrum.dimension() > largest_dimension)
      return;
    const std::string words = describe_symmetry(result.spectrum, source_);
    suggested_ = !words.empty();
    if (suggested_)
      print_warning(
          fmt::format("this state has a symmetry ({}): --symmetry may be much faster", words));
  }

  void save(const Result& result, const CountStatistics* statistics, std::size_t index) {
    try {
      save_result(save_path(flags_.save, index, file_.states.size()), result,
                  {.factors = flags_.saving.factors, .statistics = statistics});
    } catch (const InputError& unwritable) {
      fail(unwritable.what(), 1);
    }
  }

  const EvalFlags& flags_;
  Registry registry_;
  Plugin measure_;
  Settings settings_;
  OptimizerSource optimizer_;
  SolveOptions options_;
  StateFile file_;  ///< without states if there are counts
  Counts counts_;
  std::vector<std::string> warnings_;  ///< of the files
  MeasureSource source_;               ///< for the size of the last state
  bool printed_ = false;
  bool suggested_ = false;
  int exit_code_ = 0;
};

void run_eval(EvalFlags& flags) {
  exit_on_interrupt();
  flags.read.dims = parse_dims(flags.dims);
  flags.solve.seed = flags.common.seed.value_or(1);
  flags.solve.threads = flags.common.threads;
  check_options(flags.solve);
  check_options(flags.from_counts);
  check_save_path(flags);
  if (const int exit_code = Evaluation(flags).run()) throw CLI::RuntimeError(exit_code);
}

}  // namespace

void add_eval_command(CLI::App& app) {
  auto flags = std::make_shared<EvalFlags>();
  CLI::App* eval = app.add_subcommand("eval", "Evaluate a measure's roof on a state in a file");
  const auto option = [&](const char* name, auto& target, const char* type, const char* help) {
    return eval->add_option(name, target, help)->type_name(type)->allow_extra_args(false);
  };
  SolveOptions& solve = flags->solve;
  option("FILE", flags->file, "", "A density matrix, a ket, a stack of them, or counts")
      ->required();
  option("--measure", flags->measure, "NAME", "See `qroof list`")->required();
  option("--dims", flags->dims, "2,3", "The dimension of each subsystem");
  option("--param", flags->measure_settings, "KEY=VALUE", "A parameter of the measure");
  eval->add_flag("--concave", solve.concave, "The concave roof: the largest average");
  eval->add_flag("--prove", flags->prove, "Prove a lower bound, with every prover that applies");
  option("--prover", flags->provers, "NAME", "Prove with this one; see `qroof list`");
  eval->add_flag("--whole-space", solve.whole_space,
                 "Prove a witness for every state, not only those in the range");
  CLI::Option* symmetry = eval->add_flag_callback(
      "--symmetry", [&solve] { solve.reduce = use_symmetry(); },
      "Find the state's symmetry, and keep one member for each orbit");
  option("--optimizer", flags->optimizer, "NAME", "See `qroof list` (default lbfgs)");
  option("--optimizer-param", flags->optimizer_settings, "KEY=VALUE",
         "A parameter of the optimizer");
  option("--cardinality", solve.cardinality, "K", "The most members; exactly K with --no-refine")
      ->check(CLI::Range(1, 1'000'000).description(""));
  option("--restarts", solve.restarts, "N", "Solve N times and keep the best (default 1)");
  eval->add_flag_callback(
      "--no-refine", [&solve] { solve.refine = false; }, "The paper's plain descent, with no gap");
  option("--accuracy", solve.accuracy, "X", "The gap at which to stop (default 1e-8)")
      ->each([&solve](const std::string&) { solve.accuracy_given = true; });
  option("--time-limit", solve.time_limit, "SECONDS", "Stop then, with the best result so far");
  option("--max-rank", solve.spectrum.max_rank, "R", "Keep only the R largest eigenvalues");
  option("--cutoff", solve.spectrum.cutoff, "X", "Drop eigenvalues below X");
  eval->add_flag("--history", solve.keep_history, "Add the value at each iteration to --json");
  option("--variable", flags->read.variable, "NAME", "The state, in a file that holds several");
  option("--imag", flags->read.imag, "FILE", "The imaginary parts, if saved apart");
  eval->add_flag("--reverse-qubits", flags->read.reverse_qubits, "The file is in Qiskit's order");
  eval->add_flag("--repair", solve.spectrum.repair, "Take the nearest density matrix");
  CLI::Option* counts =
      eval->add_flag("--counts", flags->counts, "The file holds the counts of a tomography")
          ->excludes("--imag")
          ->excludes("--repair")
          ->excludes(symmetry);
  option("--confidence", flags->from_counts.confidence, "X",
         "Of the bound and the interval from counts (default 0.95)")
      ->needs(counts);
  option("--bootstrap", flags->from_counts.bootstrap, "N", "Resamples for the interval; 0 for none")
      ->needs(counts);
  CLI::Option* save =
      option("--save", flags->save, "OUT.npz", "Save the decomposition, the witness and the proof");
  eval->add_flag("--factors", flags->saving.factors,
                 "Save the state and witnesses by their factors")
      ->needs(save);
  add_common_flags(*eval, flags->common);
  eval->callback([flags] { run_eval(*flags); });
}

}  // namespace qroof::cli
