// An experiment at one combination of its swept values. It gives a row for each quantity, and these
// are computed together, since a search or a formula ties them to each other.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/plan/job.hpp"
#include "engine/pipeline/plan/search.hpp"

namespace qroof::pipeline {

/// A roof, or a formula of other quantities.
struct Quantity {
  std::string name{};                 ///< empty for the one roof of an experiment without them
  std::string formula{};              ///< empty for a roof
  std::vector<std::size_t> inputs{};  ///< the quantities that the formula names
};

class Task {
 public:
  /// `sample` picks one of the states in the files.
  Task(Node keys, Inputs& inputs, std::size_t sample);

  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  /// Empty for an experiment without `quantities`.
  [[nodiscard]] std::vector<std::string> quantity_names() const;
  /// Each formula comes after its inputs.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }
  /// The quantities that are no formulas.
  [[nodiscard]] std::vector<std::size_t> roofs() const;
  [[nodiscard]] const std::optional<Search>& search() const { return search_; }

  /// Null unless the state is read from files.
  [[nodiscard]] const StoredMatrices* files() const;
  void choose_sample(std::size_t sample) { sample_ = sample; }

  /// Where to check the keys before the work starts: inside the ranges, and at their ends.
  [[nodiscard]] std::vector<Shares> probes() const;
  [[nodiscard]] std::shared_ptr<const Names> names(const Shares& at) const;
  /// Of a roof, as a job takes them.
  [[nodiscard]] Node keys(std::size_t quantity, const Shares& at) const;
  [[nodiscard]] Job job(const Node& roof_keys) const { return {roof_keys, *inputs_, sample_}; }
  /// What the rows depend on besides their jobs.
  [[nodiscard]] std::string canonical() const;

 private:
  void read_quantities(const Value& listed);
  void check_formulas() const;

  Node keys_;
  Inputs* inputs_;
  std::size_t sample_;
  std::vector<Quantity> quantities_{Quantity()};
  std::vector<std::size_t> order_{0};
  std::optional<Search> search_;
};

}  // namespace qroof::pipeline
