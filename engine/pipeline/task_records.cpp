#include "engine/pipeline/task_records.hpp"

#include <algorithm>
#include <exception>
#include <optional>
#include <string>

#include "engine/analysis/partial/classify_means.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/results/verify.hpp"
#include "engine/io/states/inspection.hpp"
#include "engine/pipeline/find/find.hpp"

namespace qroof::pipeline {
namespace {

/// What went wrong, if anything did.
template <class Action>
std::optional<std::string> failure_of(Action action) {
  try {
    action();
    return std::nullopt;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  }
}

Record inspection_of(const Result& roof) {
  const Spectrum& solved = roof.spectrum;
  const StateFile state{
      {solved.rank() == 1 ? solved.vectors : solved.density_matrix()}, {}, roof.dims};
  return parse_json(io::inspection_json(io::inspect_states(state, {.dims = roof.dims}, {})).at(0));
}

/// Also warns in the result, which is where a run shows its warnings.
Record classification_of(const Job& job, Result& roof) {
  const Classification found = job.state.means
                                   ? classify_means(*job.state.means, roof.dims, job.options)
                                   : classify(roof.spectrum, roof.dims, job.options);
  if (found.stopped == Status::interrupted) throw Stopped("interrupted", "interrupted");
  for (const std::string& warning : found.warnings) {
    if (std::ranges::count(roof.warnings, warning) == 0) roof.warnings.push_back(warning);
  }
  return record_of(found);
}

/// The table takes only plain fields, so the main verdicts are repeated as such.
void add_classification(const Record& found, Record& record) {
  record.set("classification", found).set("separable", found["separable"]);
  for (const std::string range : {"depth", "schmidt_number"}) {
    const std::vector<Datum>& ends = found[range].items;
    if (!ends.empty()) record.set("least_" + range, ends[0]).set("most_" + range, ends[1]);
  }
}

/// Adds to the record an `error` if it cannot, and the verification if the job asks for it.
void save_decomposition(const Plan& plan, const std::filesystem::path& file, const Job& job,
                        const Answer& answer, Record& record) {
  std::string stage = "the decomposition was not saved: ";
  const std::optional<std::string> failure = failure_of([&] {
    answer.save(file, plan.saves_factors());
    if (!job.verifies) return;
    stage = "the decomposition fails verification: ";
    const Record report = record_of(verify_result(file, plan.registry()));
    record.set("verification", report);
    for (const Datum& claim : report["failures"].items)
      record.set("error", stage + "it is not true that " + claim.text);
  });
  if (failure) record.set("error", stage + *failure);
}

Record record_without_value(const Task& task, std::size_t quantity, const std::string& status) {
  const std::string& formula = task.quantities()[quantity].formula;
  const Job job =
      task.job(task.keys(formula.empty() ? quantity : task.roofs()[0], task.probes()[0]));
  Record record = empty_record(status, job.options.seed);
  if (!formula.empty()) return record.set("formula", formula);
  record.set("measure", job.measure.name).set("optimizer", job.optimizer.name);
  return record.set("dims", job.state.dims);
}

}  // namespace

std::vector<Record> task_records(const Plan& plan, std::size_t first, const Worker& worker,
                                 const std::filesystem::path& output) {
  const Task task = plan.task(first);
  const std::optional<Search>& search = task.search();
  Finding finding{.at = Shares()};
  const std::optional<std::string> search_failure =
      search ? failure_of([&] { finding = run_search(task, *search, worker); }) : std::nullopt;

  std::vector<Record> records(task.quantities().size());
  const auto record_of_quantity = [&](std::size_t q) {
    if (!finding.at) return record_without_value(task, q, "not_found");
    if (!task.quantities()[q].formula.empty()) return formula_record(task, q, *finding.at, records);
    Job job = worker.job(task, task.keys(q, *finding.at));
    // At its very zero, nothing can be proved of a roof.
    if (search && search->goal == Goal::zero && q == search->quantity) job.options.provers.clear();
    Answer answer = whole_answer(job);
    const Record classification = job.classifies ? classification_of(job, answer.roof) : Record();
    Record record = answer.record();
    if (job.classifies) add_classification(classification, record);
    if (job.inspects) record.set("inspection", inspection_of(answer.roof));
    if (plan.saves_decompositions())
      save_decomposition(plan, output / plan.decomposition_file(first + q), job, answer, record);
    return record.set("exact", job.exact(answer.roof));
  };
  for (const std::size_t q : task.order()) {
    if (worker.stopped()) return records;
    const std::optional<std::string> failure =
        search_failure ? search_failure : failure_of([&] { records[q] = record_of_quantity(q); });
    if (failure) records[q] = record_without_value(task, q, "failed").set("error", *failure);
  }
  for (std::size_t q = 0; search && q < records.size(); ++q)
    finding.add_to(records[q], q == search->quantity);
  return records;
}

}  // namespace qroof::pipeline
