#include "engine/request/partial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "engine/io/partial/means_file.hpp"
#include "engine/request/digest.hpp"

namespace qroof::request {
namespace {

PauliTerm written_string(const Value& place, const std::string& text) {
  if (std::optional<PauliTerm> term = signed_pauli_string(text)) return std::move(*term);
  place.fail(fmt::format(
      "'{:.60}' is no Pauli string, which has one of I, X, Y and Z for each qubit", text));
}

/// A number, a list, or an array with one row or column.
std::vector<double> written_numbers(const Value& given, double least) {
  std::vector<double> numbers;
  if (!given.is(Node::Kind::matrix)) {
    for (const Value& item : given.one_or_more()) numbers.push_back(item.real(least));
    return numbers;
  }
  const Matrix array = given.matrix();
  if (std::min(array.rows(), array.cols()) != 1 || !array.imag().isZero(1e-12)) {
    given.fail("this must be a list of real numbers");
  }
  for (Index i = 0; i < array.size(); ++i) numbers.push_back(array(i).real());
  return numbers;
}

/// Whether a list is one matrix or ket, and no list of those.
bool has_depth(const Node& node, int depth) {
  if (depth == 0) return node.kind == Node::Kind::scalar;
  return node.kind == Node::Kind::list && !node.items.empty() &&
         has_depth(node.items.front(), depth - 1);
}

class WrittenMeans {
 public:
  WrittenMeans(Inputs& inputs, const std::function<Recipe(const Value&)>& describe)
      : inputs_(inputs), describe_(describe) {}

  /// Each entry is a mean, or [mean, error].
  void read_strings(const std::vector<Value>& entries, const std::optional<Value>& errors) {
    std::vector<std::string> keys;
    for (const Value& entry : entries) {
      const std::string& key = keys.emplace_back(entry.node().key);
      const PauliTerm term = written_string(entry, key);
      std::vector<double> numbers = written_numbers(entry, -Value::unbounded);
      const std::optional<Value> error =
          errors && errors->is(Node::Kind::map) ? errors->find(key) : errors;
      if (error) numbers.push_back(error->real(0));
      if (numbers.size() > 2) entry.fail("a string has one mean, and at most one error");
      entry.blame(
          [&] { data_.add_paulis({term}, numbers[0], numbers.size() > 1 ? numbers[1] : 0); });
    }
    if (errors && errors->is(Node::Kind::map)) errors->allow("string", keys);
  }

  /// The operators take the first means, and the kets the rest.
  void read_lists(const Value& state) {
    means_ = written_numbers(state.at("means"), -Value::unbounded);
    errors_ = state.find("errors") ? written_numbers(state.at("errors"), 0) : std::vector{0.0};
    if (errors_.size() == 1) errors_.assign(means_.size(), double{errors_[0]});
    if (errors_.size() != means_.size()) {
      state.at("errors").fail(
          fmt::format("there are {} errors for {} means", errors_.size(), means_.size()));
    }
    if (const auto listed = state.find("operators")) {
      for (const Value& item :
           has_depth(listed->node(), 2) ? std::vector{*listed} : listed->one_or_more()) {
        item.blame([&] { add_operators(item); });
      }
    }
    if (const auto listed = state.find("kets")) {
      for (const Value& item : has_depth(listed->node(), 1) || has_depth(listed->node(), 2)
                                   ? std::vector{*listed}
                                   : listed->one_or_more()) {
        item.blame([&] { add_kets(item); });
      }
    }
    if (left() == 0) return;
    state.at("means").fail(
        fmt::format("there are {} means, but only {} under 'operators' and 'kets'", means_.size(),
                    data_.size()));
  }

  StoredMatrix finish(const Dims& given) && {
    data_.check();
    data_.warnings.insert(data_.warnings.begin(), warnings_.begin(), warnings_.end());
    const auto data = std::make_shared<const Expectations>(std::move(data_));
    return {.fingerprint = means_fingerprint(*data),
            .warnings = data->warnings,
            .dims = given.empty() ? data->dims : given,
            .means = data};
  }

 private:
  [[nodiscard]] Index left() const { return std::ssize(means_) - data_.size(); }

  [[nodiscard]] std::size_t next() const {
    if (left() > 0) return static_cast<std::size_t>(data_.size());
    throw InputError(
        fmt::format("there are more operators and kets than the {} means", means_.size()));
  }

  void add_operators(const Value& item) {
    std::size_t j = next();
    if (item.is(Node::Kind::scalar)) {
      return data_.add_paulis({written_string(item, item.text())}, means_[j], errors_[j]);
    }
    if (!item.is(Node::Kind::map)) return data_.add_operator(item.matrix(), means_[j], errors_[j]);
    if (item.find("ket") || item.find("family")) return add_kets(item);
    if (item.find("file")) {
      item.allow("operator key", {"file", "variable", "imag", "index"});
      for (const StoredMatrix& stored : inputs_.operators(item)) {
        j = next();
        data_.add_operator(*stored.matrix, means_[j], errors_[j]);
        if (data_.dims.empty()) data_.dims = stored.dims;
        warnings_.insert(warnings_.end(), stored.warnings.begin(), stored.warnings.end());
      }
      return;
    }
    std::vector<PauliTerm> terms;
    for (const Value& entry : item.entries()) {
      terms.push_back(written_string(entry, entry.node().key));
      terms.back().coefficient *= entry.real();
    }
    data_.add_paulis(terms, means_[j], errors_[j]);
  }

  void add_kets(const Value& item) {
    Matrix kets;
    if (item.is(Node::Kind::map)) {
      const Recipe recipe = describe_(item);
      warnings_.insert(warnings_.end(), recipe.warnings.begin(), recipe.warnings.end());
      if (recipe.counts || recipe.means) item.fail("the target of a fidelity must be a pure state");
      kets = recipe.build(warnings_);
      if (kets.cols() > 1) kets = density_eig(kets).vectors;
      if (kets.cols() > 1) item.fail("the target of a fidelity must be a pure state");
      if (data_.dims.empty()) data_.dims = recipe.dims;
    } else if (has_depth(item.node(), 1)) {
      const std::vector<Value> amplitudes = item.list();
      kets.resize(std::ssize(amplitudes), 1);
      for (Index i = 0; i < kets.rows(); ++i) kets(i, 0) = amplitudes[i].complex();
    } else {
      kets = item.matrix();
      // Octave, which counts from 1, keeps kets in columns.
      const bool in_columns =
          kets.cols() == 1 || (kets.cols() == left() &&
                               (kets.rows() != left() || item.node().place.first_subsystem > 0));
      if (!in_columns) kets.transposeInPlace();
    }
    for (Index n = 0; n < kets.cols(); ++n) {
      const std::size_t j = next();
      data_.add_fidelity(kets.col(n), means_[j], errors_[j]);
    }
  }

  Inputs& inputs_;
  const std::function<Recipe(const Value&)>& describe_;
  std::vector<double> means_;
  std::vector<double> errors_;
  Expectations data_;
  Warnings warnings_;
};

}  // namespace

bool has_written_means(const Value& state) {
  return !state.find("file") && !state.flag("counts") &&
         (state.find("means") || state.flag("partial"));
}

StoredMatrix written_means(const Value& state, Inputs& inputs, const Choices& choices,
                           const std::function<Recipe(const Value&)>& describe) {
  std::vector<std::string> keys{"errors", "dims", "partial", "reverse_qubits"};
  WrittenMeans written(inputs, describe);
  const std::optional<Value> means = state.find("means");
  if (!means) {
    std::vector<Value> entries = state.entries();
    std::erase_if(entries, [&](const Value& entry) {
      return entry.is(Node::Kind::null) || std::ranges::count(keys, entry.node().key) > 0;
    });
    if (entries.empty() || !signed_pauli_string(entries.front().node().key)) {
      state.fail(fmt::format(
          "with {}, the state is a 'file', has 'means', or lists Pauli strings with theirs",
          option_name("partial", true)));
    }
    written.read_strings(entries, state.find("errors"));
  } else if (means->is(Node::Kind::map)) {
    keys.emplace_back("means");
    state.allow("key of means", keys);
    written.read_strings(means->entries(), state.find("errors"));
  } else {
    keys.insert(keys.end(), {"means", "operators", "kets"});
    state.allow("key of means", keys);
    written.read_lists(state);
  }
  return state.blame([&] { return std::move(written).finish(choices.read.dims); });
}

StoredMatrix means_in(const std::filesystem::path& file, const Choices& choices) {
  for (const char* key : {"imag", "ignore_labels", "ensemble"}) {
    if (!choices.given.contains(key)) continue;
    throw InputError(
        fmt::format("{} does not go with {}", option_name(key), option_name("partial", true)));
  }
  const ReadOptions& options = choices.read;
  const auto data = std::make_shared<const Expectations>(
      read_expectations(file, options.registry, options.variable));
  Warnings warnings;
  for (const std::string& warning : data->warnings)
    warnings.push_back(fmt::format("{}: {}", file.string(), warning));
  return {.warnings = warnings,
          .dims = options.dims.empty() ? data->dims : options.dims,
          .means = data};
}

std::string means_fingerprint(const Expectations& data) {
  std::string content =
      fmt::format("{};{};{};{};{};{};{}", fmt::join(data.means, " "), fmt::join(data.errors, " "),
                  fmt::join(data.strings, " "), fmt::join(data.string_coefficients, " "),
                  fmt::join(data.string_owners, " "), fmt::join(data.ket_owners, " "),
                  fmt::join(data.matrix_owners, " "));
  for (const Matrix& ket : data.kets) content += matrix_fingerprint(ket);
  for (const Matrix& a : data.matrices) content += matrix_fingerprint(a);
  return hex(digest(content));
}

Recipe means_recipe(const Value& state, const StoredMatrix& stored, const AssumeDims& assume) {
  Recipe recipe{.dimension = stored.means->dimension,
                .dims = stored.dims,
                .build = [](Warnings&) -> Matrix {
                  throw InputError("a few expectation values do not give one state");
                },
                .fingerprints = stored.file + format_dims(stored.dims),
                .repair = state.flag("repair"),
                .means = stored.means};
  recipe.depend_on(stored);
  state.blame([&] {
    if (!recipe.dims.empty()) check_dims(recipe.dims, recipe.dimension);
    if (!state.flag("reverse_qubits")) return;
    Dims reversed = stored.dims.empty() ? assume(recipe.dimension) : stored.dims;
    std::ranges::reverse(reversed);
    // Pauli strings are reversed qubit by qubit, however the dims group them.
    const std::vector<std::string>& strings = stored.means->strings;
    if (!strings.empty()) reversed.assign(strings.front().size(), 2);
    recipe.means =
        std::make_shared<const Expectations>(reverse_subsystems(*stored.means, reversed));
  });
  return recipe;
}

}  // namespace qroof::request
