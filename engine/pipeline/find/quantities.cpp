#include "engine/pipeline/find/quantities.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/states/expressions/interval.hpp"

namespace qroof::pipeline {
namespace {

using Intervals = std::map<std::string, described::Interval>;

double number_or(const Datum& datum, double otherwise) {
  return datum.is_null() ? otherwise : datum.number;
}

Datum if_finite(double x) { return std::isfinite(x) ? Datum(x) : Datum(); }

/// The bounds of a fit to counts say nothing of the state that was measured.
described::Interval proved_interval(const Record& record) {
  constexpr double unknown = Value::unbounded;
  if (!record["confidence"].is_null()) return {-unknown, unknown};
  return {number_or(record["lower_bound"], -unknown), number_or(record["upper_bound"], unknown)};
}

/// A roof lies on one side of its value, and a formula on either.
described::Interval estimated_interval(const Record& record) {
  const double value = record["value"].number;
  const double gap = std::abs(number_or(record["gap"], Value::unbounded));
  if (!record["formula"].is_null()) return {value - gap, value + gap};
  if (record["concave"].number != 0) return {value, value + gap};
  return {value - gap, value};
}

}  // namespace

Job Worker::job(const Task& task, const Node& keys) const {
  Job made = task.job(keys);
  made.options.threads = threads;
  made.options.on_progress = [ends = stopped](const Progress&) { return !ends(); };
  return made;
}

Answer whole_answer(const Job& job) {
  Answer answer = evaluate(job);
  if (answer.roof.outcome() == Status::interrupted) throw Stopped("interrupted", "interrupted");
  return answer;
}

Record empty_record(const std::string& status, std::uint64_t seed) {
  Record record = record_of(Result(), nullptr);
  for (Datum& field : record.items) {
    if (field.key != "format_version" && field.key != "warnings") field.kind = Datum::Kind::null;
  }
  return record.set("status", status).set("seed", seed).set("exact", {});
}

bool falls_short(std::optional<Status> status) {
  using enum Status;
  return status != converged && status != pure && status != no_descent &&
         status != value_tolerance && status != gradient_tolerance && status != step_tolerance;
}

Record formula_record(const Task& task, std::size_t quantity, const Shares& at,
                      const std::vector<Record>& records) {
  const Quantity& own = task.quantities()[quantity];
  Names values = *task.names(at);
  Names closed_forms = values;
  Intervals proved;
  for (const auto& [name, z] : values) {
    if (z.imag() == 0) proved[name] = {z.real(), z.real()};
  }
  Intervals estimated = proved;
  std::string status = status_name(Status::converged);
  for (const std::size_t q : own.inputs) {
    const std::string& name = task.quantities()[q].name;
    const Record& input = records[q];
    if (input["value"].is_null()) throw InputError(fmt::format("'{}' has no value", name));
    values[name] = input["value"].number;
    if (!input["exact"].is_null()) closed_forms[name] = input["exact"].number;
    proved[name] = proved_interval(input);
    estimated[name] = estimated_interval(input);
    if (falls_short(status_named(input["status"].text))) status = input["status"].text;
  }

  const Expression formula(own.formula);
  Record record = empty_record(status, std::stoull(records[own.inputs[0]]["seed"].text));
  double value = 0;
  try {
    value = formula.real(values);
  } catch (const InputError& error) {
    throw InputError(fmt::format("'{:.60}' has no value: {}", own.formula, error.what()));
  }
  try {
    if (closed_forms.size() == values.size()) record.set("exact", formula.real(closed_forms));
  } catch (const InputError&) {
    // rounding has taken it out of a function's domain
  }
  const described::Interval bounds = enclosure(formula, proved);
  const described::Interval likely = enclosure(formula, estimated);
  record.set("value", value).set("formula", own.formula);
  record.set("gap", if_finite(std::max(value - likely.low, likely.high - value)));
  return record.set("lower_bound", if_finite(bounds.low))
      .set("upper_bound", if_finite(bounds.high));
}

}  // namespace qroof::pipeline
