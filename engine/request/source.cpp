#include "engine/request/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/request/counts.hpp"
#include "engine/request/ensemble_source.hpp"
#include "engine/request/partial.hpp"
#include "engine/states/families.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::request {
namespace {

bool can_be_split(Index dimension) {
  for (Index factor = 2; factor * factor <= dimension; ++factor) {
    if (dimension % factor == 0) return true;
  }
  return false;
}

class SourceReader {
 public:
  SourceReader(Inputs& inputs, const AssumeDims& assume) : inputs_(inputs), assume_(assume) {}

  /// Without `sample`, the files must hold just one state.
  Recipe read(const Value& state, std::optional<std::size_t> sample, Choices& choices) {
    Recipe recipe;
    const StoredMatrices* files = state_files(state, inputs_);
    apply_options(state, Section::reading, choices);
    apply_options(state, Section::state, choices);
    if (files != nullptr) {
      recipe = stored_state(
          state, sample ? files->members.at(*sample) : only_member(files->members, state));
    } else if (has_written_means(state)) {
      const auto describe = [&](const Value& ket) {
        Choices own = inputs_.no_choices();
        return read(ket, std::nullopt, own);
      };
      recipe = stored_state(state, written_means(state, inputs_, choices, describe));
    } else if (state.find("family")) {
      recipe = read_family(state, inputs_);
    } else if (state.find("mixture")) {
      recipe = read_mixture(state);
    } else if (state.find("kets") || (state.find("matrix") && choices.read.ensemble)) {
      const std::string key = state.find("kets") ? "kets" : "matrix";
      state.allow("ensemble key",
                  {key, "weights", "ensemble", "dims", "reverse_qubits", "trace_out"});
      recipe = stored_state(state, written_ensemble(state, key, choices.read.dims));
    } else if (state.find("matrix") || state.find("ket")) {
      recipe = stored_state(state, written_state(state, choices));
    } else {
      std::vector<std::string> keys = family_keys();
      keys.insert(keys.end(), {"family", "file", "matrix", "ket", "kets", "mixture", "means"});
      state.allow("state key", option_keys({Section::reading, Section::state}, keys));
      state.fail("a state needs 'family', 'file', 'matrix', 'ket', 'kets' or 'mixture'");
    }
    if (const auto given = state.find("dims")) {
      given->blame([&] { check_dims(choices.read.dims, recipe.dimension); });
      if (choices.read.dims != recipe.dims) recipe.family_roof = {};
      recipe.dims = choices.read.dims;
    }
    for (const Option& option : all_options()) {
      if (option.section != Section::state || option.kind != Option::Kind::file) continue;
      if (const auto file = state.find(option.name))
        recipe.fingerprints += inputs_.fingerprint(*file);
    }
    if (recipe.counts) state.blame([&] { prepare_counts(recipe, choices); });
    if (const auto traced = state.find("trace_out")) {
      Node step{.place = traced->node().place};
      step.set("name", Node::scalar("trace_out"));
      step.set("subsystems", traced->node());
      apply(recipe, state, traced->with(step));
    }
    return recipe;
  }

  void apply(Recipe& recipe, const Value& state, const Value& step) {
    if (recipe.means)
      step.fail("expectation values take no steps: they are of the state that was measured");
    if (recipe.dims.empty()) {
      // Noise on 4,4 is not noise on 2,2,2,2, and only the user knows which is meant.
      const std::string need =
          fmt::format("steps need 'dims' for a state of dimension {}", recipe.dimension);
      try {
        recipe.dims = assume_(recipe.dimension);
      } catch (const InputError&) {
        state.fail(need);
      }
      if (std::any_of(recipe.dims.begin(), recipe.dims.end(), can_be_split)) state.fail(need);
    }
    if (recipe.counts) return add_count_step(recipe, step);
    add_step(recipe, step, inputs_);
  }

 private:
  static StoredMatrix written_state(const Value& state, const Choices& choices) {
    const std::string key = state.find("matrix") ? "matrix" : "ket";
    state.allow(key + " key", {key, "dims", "ensemble", "repair", "reverse_qubits", "trace_out"});
    const Value written = state.at(key);
    std::shared_ptr<const Matrix> array = written.node().matrix;
    if (key == "ket" || !array)
      array = std::make_shared<const Matrix>(
          key == "ket"
              ? written_column(written, "a ket is one list of amplitudes; see 'matrix' and 'kets'")
              : written.matrix());
    return {.matrix = array, .dims = choices.read.dims};
  }

  Recipe stored_state(const Value& state, const StoredMatrix& stored) {
    if (stored.means) return means_recipe(state, stored, assume_);
    const bool ensemble = state.find("kets") || (state.flag("ensemble") && !state.find("ket"));
    Recipe recipe{.dimension = stored.counts ? stored.counts->dimension()
                               : ensemble    ? stored.matrix->cols()
                                             : stored.matrix->rows(),
                  .dims = stored.dims,
                  .build = [matrix = stored.matrix](Warnings&) { return *matrix; },
                  .fingerprints = stored.file + format_dims(stored.dims),
                  .measured = true,
                  .repair = state.flag("repair"),
                  .may_be_rounded = !stored.file.empty(),
                  .as_given = stored.matrix,
                  .counts = stored.counts,
                  .is_ket = !stored.counts && stored.matrix->cols() == 1};
    recipe.depend_on(stored);
    if (!recipe.dims.empty()) state.blame([&] { check_dims(recipe.dims, recipe.dimension); });
    Dims reversed;
    if (state.flag("reverse_qubits")) {
      reversed = state.blame(
          [&] { return stored.dims.empty() ? assume_(recipe.dimension) : stored.dims; });
      std::reverse(reversed.begin(), reversed.end());
    }
    if (ensemble) hold_ensemble(recipe, stored, reversed);
    if (ensemble || reversed.empty()) return recipe;
    if (stored.counts) {
      recipe.counts = std::make_shared<const Counts>(reverse_subsystems(*stored.counts, reversed));
    }
    recipe.build = [matrix = std::move(recipe.as_given), reversed](Warnings&) {
      return reverse_subsystems(*matrix, reversed);
    };
    return recipe;
  }

  Recipe read_mixture(const Value& state) {
    state.allow("mixture key", {"mixture", "dims", "trace_out"});
    const Value listed = state.at("mixture");
    Recipe mixture;
    std::vector<Recipe> parts;
    std::vector<Weight> given;
    for (const Value& item : listed.one_or_more()) {
      given.push_back(item.find("weight") ? Weight(item.at("weight").real(0, 1)) : std::nullopt);
      if (item.flag("counts")) item.at("counts").fail("counts cannot be mixed with other states");
      Node bare = item.node();
      bare.take("weight");
      Choices own = inputs_.no_choices();
      Recipe& part = parts.emplace_back(read(item.with(bare), std::nullopt, own));
      if (part.means) item.fail("expectation values cannot be mixed with states");
      part.mend();
      if (part.dimension > max_built_dimension && !part.ket_source())
        item.fail("this state is too large to mix");
      if (part.dimension != parts[0].dimension) {
        item.fail(fmt::format("this state has dimension {}, but the first has {}", part.dimension,
                              parts[0].dimension));
      }
      if (mixture.dims.empty()) mixture.dims = part.dims;
      if (!part.dims.empty() && part.dims != mixture.dims && !state.find("dims")) {
        item.fail(fmt::format("this state has dims {}, but another has {}", format_dims(part.dims),
                              format_dims(mixture.dims)));
      }
      mixture.depend_on({.fingerprint = part.fingerprints, .warnings = part.warnings});
      mixture.may_be_rounded = mixture.may_be_rounded || part.may_be_rounded;
    }
    mixture.dimension = parts[0].dimension;
    const std::vector<double> weights = complete_weights(listed, given);
    if (mixture.dimension > max_built_dimension) {
      mixture.hold_by_kets([parts, weights](Warnings& warnings) {
        Matrix all(parts[0].dimension, 0);
        for (std::size_t i = 0; i < parts.size(); ++i) {
          const Matrix kets = parts[i].ket_source()(warnings);
          all.conservativeResize(Eigen::NoChange, all.cols() + kets.cols());
          all.rightCols(kets.cols()) = std::sqrt(weights[i]) * kets;
        }
        return all;
      });
      return mixture;
    }
    mixture.build = [parts, weights](Warnings& warnings) {
      Matrix rho = Matrix::Zero(parts[0].dimension, parts[0].dimension);
      for (std::size_t i = 0; i < parts.size(); ++i) {
        rho += weights[i] * as_density_matrix(parts[i].build(warnings));
      }
      return rho;
    };
    return mixture;
  }

  Inputs& inputs_;
  const AssumeDims& assume_;
};

}  // namespace

const StoredMatrices* state_files(const Value& state, Inputs& inputs) {
  if ((!state.find("file") && !inputs.counts_in_memory) || state.find("family")) return nullptr;
  static const auto keys = option_keys({Section::reading, Section::state}, {"file"});
  state.allow("file key", keys);
  return &inputs.states(state);
}

Recipe read_source(const Value& keys, Inputs& inputs, const AssumeDims& assume, std::size_t sample,
                   Choices& choices) {
  SourceReader reader(inputs, assume);
  const Value state = keys.at("state");
  Recipe recipe = reader.read(state, sample, choices);
  if (const auto steps = keys.find("steps")) {
    for (const Value& step : steps->list()) reader.apply(recipe, state, step);
  }
  return recipe;
}

}  // namespace qroof::request
