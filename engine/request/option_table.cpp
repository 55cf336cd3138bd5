// The options that are not only for counts.
#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/request/options.hpp"

namespace qroof::request {
namespace {

Generator read_generator(const Value& given) {
  if (given.is(Node::Kind::scalar))
    return given.blame([&] { return pauli_generator(given.text()); });
  if (!given.is(Node::Kind::map) || given.node().items.empty()) {
    given.fail("a generator of 'symmetry' is a Pauli string, or has 'factors', 'order' or both");
  }
  given.allow("generator key", {"order", "factors"});
  Generator g;
  if (const auto order = given.find("order"))
    g.order = order->subsystems(order->integers(0).size());
  if (const auto factors = given.find("factors")) {
    for (const Value& factor : factors->list()) g.factors.push_back(factor.matrix());
  }
  return g;
}

void set_symmetry(Choices& choices, const Given& given) {
  if (!given.on) return;
  std::vector<Generator> generators;
  if (!given.value.is_flag()) {
    for (const Value& item : given.value.one_or_more()) generators.push_back(read_generator(item));
  }
  choices.solve.reduce = use_symmetry(std::move(generators));
}

void set_provers(Choices& choices, const Given& given) {
  if (!given.on) return;
  std::vector<std::string>& names = choices.provers.emplace();
  if (given.value.is_flag()) return;
  for (const Value& name : given.value.one_or_more()) names.push_back(name.text());
}

void set_plugins(Choices& choices, const Given& given) {
  for (const Value& file : given.value.any_number()) choices.plugins.emplace_back(file.text());
}

std::vector<Option> general_options() {
  using enum Option::Kind;
  using enum Option::Section;
  using C = Choices&;
  using G = const Given&;
  // clang-format off
  return {
    {.name = "dims", .section = reading, .kind = integers, .placeholder = "2,3",
     .help = "The dimension of each subsystem, unless the state or the measure settles them",
     .min = 1, .since = 1, .set = [](C c, G g) { c.read.dims = g.value.integers(1); }},
    {.name = "variable", .section = reading, .kind = text, .placeholder = "NAME",
     .help = "The state, or the sheet or array of counts, in a file that holds several",
     .since = 2, .set = [](C c, G g) { c.read.variable = c.count_file.variable = g.value.text(); }},
    {.name = "imag", .section = reading, .kind = file, .placeholder = "FILE",
     .help = "The imaginary parts, if they are saved apart",
     .excludes = "counts", .set = [](C c, G g) { c.read.imag = g.file; }},
    {.name = "reverse_qubits", .section = reading, .kind = flag,
     .help = "Subsystem 0 is the least significant digit, as in Qiskit",
     .since = 2, .set = [](C c, G g) { c.read.reverse_qubits = g.on; }},
    {.name = "ignore_labels", .section = reading, .kind = flag,
     .help = "Take the entries in the file's order, whatever basis labels they have",
     .excludes = "counts", .set = [](C c, G g) { c.read.ignore_labels = g.on; }},
    {.name = "ensemble", .section = reading, .kind = flag,
     .help = "The state is given by unnormalised kets, one a row, or by kets and weights",
     .excludes = "counts", .set = [](C c, G g) { c.read.ensemble = g.on; }},
    {.name = "index", .section = state, .kind = integer, .placeholder = "N",
     .help = "Take only this state of a stack"},
    {.name = "repair", .section = state, .kind = flag,
     .help = "Take the nearest density matrix, however far it is",
     .since = 1, .excludes = "counts"},
    {.name = "trace_out", .section = state, .kind = integers, .placeholder = "2,3",
     .help = "Trace out these subsystems, before any other step"},
    {.name = "steps", .section = experiment, .kind = description, .placeholder = "YAML",
     .help = "Noise and other steps to apply to the state, such as [dephase: 0.1]"},
    {.name = "concave", .section = solve, .kind = flag,
     .help = "The concave roof: the largest average instead of the least",
     .since = 1, .set = [](C c, G g) { c.solve.concave = g.on; }},
    {.name = "prove", .section = solve, .kind = flag_or_names, .placeholder = "NAME",
     .help = "Prove a lower bound or a zero, with every prover that applies or with those named",
     .since = 2, .alias = "prover", .set = set_provers},
    {.name = "threshold", .section = solve, .kind = flag,
     .help = "Find the visibility at which white noise takes the roof to zero",
     .excludes = "counts", .set = [](C c, G g) { c.threshold = g.on; }},
    {.name = "whole_space", .section = solve, .kind = flag,
     .help = "Prove a witness for every state, not only those in the range of this one",
     .since = 2, .implies = "prove", .set = [](C c, G g) { c.solve.whole_space = g.on; }},
    {.name = "symmetry", .section = solve, .kind = flag_or_descriptions, .placeholder = "YAML",
     .help = "Keep one member for each orbit of a symmetry, found or given by generators",
     .since = 2, .alias = "generator", .excludes = "counts", .set = set_symmetry},
    {.name = "accuracy", .section = solve, .kind = real, .placeholder = "X",
     .help = "The gap at which to stop. Without it, 1e-8 times the measure's size",
     .min = 1e-14, .max = 1, .since = 1,
     .set = [](C c, G g) { c.solve.accuracy = g.real; c.solve.accuracy_given = true; }},
    {.name = "time_limit", .section = solve, .kind = real, .placeholder = "SECONDS",
     .help = "Stop then, with the best result so far",
     .max = 1e9, .since = 1, .set = [](C c, G g) { c.solve.time_limit = g.real; }},
    {.name = "restarts", .section = solve, .kind = integer, .placeholder = "N",
     .help = "Solve so many times, and keep the best",
     .default_value = "1", .min = 1, .max = 1e6, .since = 1,
     .set = [](C c, G g) { c.solve.restarts = g.integer; }},
    {.name = "cardinality", .section = solve, .kind = integer, .placeholder = "K",
     .help = "The most members of the decomposition; exactly so many without refinement",
     .max = 1e6, .since = 1, .set = [](C c, G g) { c.solve.cardinality = g.integer; }},
    {.name = "refine", .section = solve, .kind = flag,
     .help = "Without refinement, the solve is the paper's plain descent, with no gap",
     .default_value = "true", .since = 1, .set = [](C c, G g) { c.solve.refine = g.on; }},
    {.name = "optimizer", .section = experiment, .kind = description, .placeholder = "NAME",
     .help = "The minimizer of each descent, alone or with its parameters",
     .default_value = "lbfgs", .since = 1},
    {.name = "start", .section = solve, .kind = matrix, .placeholder = "ROWS",
     .help = "The k × rank Stiefel matrix from which the first restart descends",
     .since = 1, .set = [](C c, G g) { c.solve.start = g.value.matrix(); }},
    {.name = "max_rank", .section = solve, .kind = integer, .placeholder = "R",
     .help = "Keep only so many of the largest eigenvalues, and renormalise",
     .max = 1e6, .since = 1, .set = [](C c, G g) { c.solve.spectrum.max_rank = g.integer; }},
    {.name = "cutoff", .section = solve, .kind = real, .placeholder = "X",
     .help = "Drop the eigenvalues below this, and renormalise",
     .default_value = "0", .max = 1, .since = 1,
     .set = [](C c, G g) { c.solve.spectrum.cutoff = g.real; }},
    {.name = "keep_history", .section = solve, .kind = flag,
     .help = "Keep the value at each iteration, smoothed while the measure is",
     .since = 1, .alias = "history", .set = [](C c, G g) { c.solve.keep_history = g.on; }},
    {.name = "keep_points", .section = solve, .kind = flag,
     .help = "Keep the Stiefel matrix U at each iteration",
     .since = 1, .set = [](C c, G g) { c.solve.keep_points = g.on; }},
    {.name = "seed", .section = experiment, .kind = integer, .placeholder = "N",
     .help = "Of the random starts",
     .default_value = "1", .since = 1, .set = [](C c, G g) { c.solve.seed = g.value.seed(); }},
    {.name = "threads", .section = run, .kind = integer, .placeholder = "N",
     .help = "Threads to use, by default one for each core. The result is the same",
     .max = 4096, .since = 1, .set = [](C c, G g) { c.solve.threads = g.integer; }},
    {.name = "plugins", .section = run, .kind = files, .placeholder = "FILE.so",
     .help = "Load this plugin too",
     .since = 1, .alias = "plugin", .set = set_plugins},
    {.name = "save", .section = run, .kind = file, .placeholder = "OUT.npz",
     .help = "Save the decomposition, the witness and the proof",
     .since = 2, .set = [](C c, G g) { c.save = g.file; }},
    {.name = "factors", .section = run, .kind = flag,
     .help = "Save the state and the witnesses by their factors, with no d × d matrix",
     .needs = "save"},
  };
  // clang-format on
}

}  // namespace

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = [] {
    std::vector<Option> all = general_options();
    for (Option& option : count_options()) all.push_back(std::move(option));
    for (Option& option : count_model_options()) all.push_back(std::move(option));
    return all;
  }();
  return options;
}

}  // namespace qroof::request
