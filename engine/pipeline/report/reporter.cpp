#include "engine/pipeline/report/reporter.hpp"

#include <fmt/core.h>

#include <utility>

#include "engine/io/files/files.hpp"
#include "engine/pipeline/report/page.hpp"
#include "engine/pipeline/report/table.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {

Reporter::Reporter(const Plan& plan, const RunOptions& options)
    : plan_(plan), options_(options), layout_(plan) {
  if (options.output.empty()) return;
  csv_.emplace(options.output / "results.csv").write(layout_.result_header());
  jsonl_.emplace(options.output / "results.jsonl");
}

void Reporter::add(std::size_t point, const std::string& record) {
  const Experiment& experiment = plan_.experiment_of(point);
  if (results_.empty() || results_.back().experiment != &experiment) {
    close_experiment();
    results_.push_back({.experiment = &experiment});
    experiment_open_ = true;
  }
  const Row row = read_row(plan_, point, record);
  if (csv_) {
    if (const std::size_t added = layout_.add_columns(row); added > 0)
      csv_->widen(layout_.result_header(), std::string(added, ','));
    csv_->write(layout_.result_line(row));
  }
  const std::string json = to_json(row.fields);
  if (jsonl_) jsonl_->write(json + "\n");
  if (options_.on_row) options_.on_row(json);
  for (const std::string& note : results_.back().add(plan_, row)) options_.on_warning(note);

  // Without result files, the terminal is the only place for a long table.
  const bool shown = ++rows_of_experiment_ <= max_table_rows || !csv_;
  if (options_.on_table && shown) unprinted_.push_back(row.brief());
  if (unprinted_.size() == max_table_rows) print_rows();
  if (point + 1 == experiment.first + experiment.size) close_experiment();
}

void Reporter::print_rows() {
  if (unprinted_.empty()) return;
  const std::string settings = common_settings(unprinted_);
  options_.on_table(fmt::format(
      "{}{}{}{}\n{}", printed_ ? "\n" : "", printable(results_.back().experiment->name),
      settings.empty() ? "" : ": ", settings, terminal_text(result_table(plan_, unprinted_))));
  printed_ = true;
  unprinted_.clear();
}

void Reporter::close_experiment() {
  if (!std::exchange(experiment_open_, false)) return;
  ExperimentResults& found = results_.back();
  const std::size_t rows = std::exchange(rows_of_experiment_, 0);
  if (rows == found.experiment->size) found.summarize(plan_);
  if (found.more_notes > 0) {
    options_.on_warning(fmt::format("{}: {} more warnings or failures are in its rows",
                                    printable(found.experiment->name), found.more_notes));
  }
  if (!options_.on_table) return;
  print_rows();
  if (csv_ && rows > max_table_rows) {
    options_.on_table(fmt::format("  … and {} more in results.csv\n", rows - max_table_rows));
  }
  if (!found.groups.empty()) {
    options_.on_table(fmt::format(
        "\n{}: {}\n{}", printable(found.experiment->name), summary_heading(*found.experiment),
        terminal_text(summary_table(found, csv_ ? max_table_rows : found.groups.size()))));
  }
}

void Reporter::flush() {
  if (csv_) csv_->flush();
  if (jsonl_) jsonl_->flush();
}

void Reporter::finish(bool complete) {
  close_experiment();
  flush();
  if (!complete || !csv_ || !jsonl_) return;
  csv_->complete();
  jsonl_->complete();
  const std::string summary = layout_.summary(results_);
  if (!summary.empty()) write_file_atomically(options_.output / "summary.csv", summary);
  write_report(options_.output, plan_, results_, options_.on_warning);
}

}  // namespace qroof::pipeline
