// A state as a user describes it, by a family and by steps: checked, but not yet built.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/roof/spectrum.hpp"
#include "engine/states/described/node.hpp"
#include "engine/states/levels.hpp"

namespace qroof {
struct Counts;
struct Expectations;
}  // namespace qroof

namespace qroof::described {

using Warnings = std::vector<std::string>;

struct StoredMatrix {
  std::shared_ptr<const Matrix> matrix{};
  std::shared_ptr<const Counts> counts{};  ///< in place of the matrix
  std::string file{};                      ///< as the user would name it
  std::size_t index = 0;                   ///< in that file
  std::string label{};                     ///< the file's own name for that place, if any
  std::string fingerprint{};
  Warnings warnings{};
  Dims dims{};  ///< as given, or else as the file states them; empty if neither does
  std::optional<double> time{};                 ///< in a stack whose file gives them
  std::shared_ptr<const Expectations> means{};  ///< in place of the matrix
};

/// Where Hamiltonians and Kraus operators come from.
struct MatrixFiles {
  virtual ~MatrixFiles() = default;
  /// What the keys `file`, `variable`, `imag` and `index` select.
  virtual const std::vector<StoredMatrix>& operators(const Value& source) = 0;

  states::RecentLevels levels;
};

inline const StoredMatrix& only_member(const std::vector<StoredMatrix>& all, const Value& source) {
  if (all.size() == 1) return all[0];
  source.at("file").fail("this gives " + std::to_string(all.size()) +
                         " matrices where one is needed; choose or sweep its 'index'");
}

struct Recipe {
  using Build = std::function<Matrix(Warnings&)>;

  Index dimension = 0;
  Dims dims{};    ///< empty if a file came without them
  Build build{};  ///< gives a density matrix or a ket
  /// The family's convex roof of a built-in measure, if known. Empty once a step has acted.
  std::function<std::optional<double>(const std::string& measure)> family_roof{};
  std::string fingerprints{};  ///< of the data from files
  Warnings warnings{};         ///< of those files
  bool measured = false;       ///< whether `build` gives a matrix as saved, which may need mending
  bool repair = false;
  bool may_be_rounded = false;  ///< whether the numbers came from a file or an array, and no family
  std::shared_ptr<const Matrix> as_given{};  ///< what `build` gives, if it only copies
  std::shared_ptr<const Counts> counts{};    ///< in place of `build`, if the state is their fit
  bool is_ket = false;                       ///< whether `build` is known to give a ket
  /// Columns x with ρ = Σ |x⟩⟨x|, if the state is had that way. `build` may then refuse it as too
  /// large, while `spectrum` and some steps never form ρ.
  Build kets{};
  std::shared_ptr<const Matrix> kets_as_given{};  ///< their numbers, until a step has acted
  std::shared_ptr<const Expectations> means{};    ///< in place of `build`, for all states that fit

  /// Sets `kets`, and `build` from them.
  void hold_by_kets(Build columns);
  /// Gives the state as kets; empty if it is a matrix.
  [[nodiscard]] const Build& ket_source() const { return is_ket ? build : kets; }
  /// Builds and diagonalises the state.
  [[nodiscard]] Spectrum spectrum(const SpectrumOptions& options, Warnings& all) const;
  void depend_on(const StoredMatrix& stored);
  /// Makes `build` give a true state, as steps and mixtures need.
  void mend();
};

/// Its density matrix, or its ket if it is pure. Its warnings join `warnings`.
Matrix state_of(const Spectrum& spectrum, Warnings& warnings);

Recipe read_family(const Value& state, MatrixFiles& files);
/// The keys that any family takes.
std::vector<std::string> family_keys();
/// The keys of the family `thermal`.
Recipe read_thermal_state(const Value& state, MatrixFiles& files);

using Weight = std::optional<double>;
/// Weights that sum to 1. One of them may be left out, and is then the rest.
std::vector<double> complete_weights(const Value& owner, const std::vector<Weight>& given);

/// `recipe` has its dims, and `step` is in its long form.
void add_step(Recipe& recipe, const Value& step, MatrixFiles& files);
/// The key that `- NAME: VALUE` sets.
std::string main_step_key(const std::string& name);

/// Rewrites `measure: tangle` as `{name: tangle}`, `state: rho.npy` as `{file: rho.npy}`, and the
/// step `dephase: 0.1` as `{name: dephase, p: 0.1}`, so that each key has one path.
void expand_short_forms(Node& experiment);

}  // namespace qroof::described
