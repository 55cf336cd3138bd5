// Turns counts, rates with their times, and probabilities with their shots into counts, each with
// its exposure and its expected accidentals.
#pragma once

#include <string>
#include <vector>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {

class Amounts {
 public:
  /// `window` is the coincidence window in nanoseconds, or 0 to take the table's. Throws an
  /// InputError if the columns do not give counts.
  Amounts(const CountTable& table, double window);

  /// One, or one for each outcome. With one shot a row, it is null.
  [[nodiscard]] std::vector<const CountColumn*> columns() const;
  [[nodiscard]] Observation at(std::size_t row, std::size_t column) const;

  [[nodiscard]] bool has_shots() const { return shots_.column != nullptr; }
  [[nodiscard]] bool has_exposure() const { return has_shots() || time_.column != nullptr; }
  /// The share of the shots by which the counts of a setting may miss them.
  [[nodiscard]] double slack() const;
  [[nodiscard]] std::string advice_on_shots() const;

 private:
  struct Series {
    const CountColumn* column = nullptr;
    ColumnNumbers numbers{};
    double unit = 1;

    [[nodiscard]] double at(std::size_t row) const { return numbers.values[row] * unit; }
  };

  [[nodiscard]] Series series_of(const CountColumn* column) const;
  [[nodiscard]] Series only_series(Role role) const;
  void find_amounts();
  void find_background(double window);
  [[nodiscard]] double seconds(std::size_t row, const Series& rate) const;
  [[nodiscard]] double background(std::size_t row, std::size_t column) const;

  const CountTable& table_;
  Role kind_ = Role::counts;
  std::vector<Series> amounts_;
  std::vector<Series> accidentals_;  ///< none, or one for each of the amounts
  std::vector<Series> singles_;      ///< none unless they give the accidentals
  Series time_;
  Series shots_;
  Series window_;
  double given_window_ = 0;  ///< in seconds
};

}  // namespace qroof::count_formats
