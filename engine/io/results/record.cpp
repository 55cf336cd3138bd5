#include "engine/io/results/record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <type_traits>

#include "engine/io/files/encoding.hpp"
#include "engine/io/results/partial_record.hpp"
#include "engine/io/results/result_file.hpp"

namespace qroof {
namespace {

std::string proved_note(const Result& r, bool upper) {
  return fmt::format("proved: the {}roof is at {} this", r.concave ? "concave " : "",
                     upper ? "most" : "least");
}

std::string bound_line(const Result& r, bool upper) {
  const std::optional<double>& bound = upper ? r.upper_bound : r.lower_bound;
  if (!bound) return "";
  return labelled_line(
      upper ? "upper bound" : "lower bound",
      *bound == r.value ? fmt::format("{:.12g}", r.value) : bound_text(*bound, upper),
      proved_note(r, upper));
}

/// The bound on the value's own side has a line only if the printed digits could show it.
std::string value_lines(const Result& r) {
  const std::optional<double>& bound = r.concave ? r.lower_bound : r.upper_bound;
  const std::string value = fmt::format("{:.12g}", r.value);
  if (!bound)
    return labelled_line("value", value,
                         "estimated: the measure comes from a search, and may be too high");
  if (*bound != 0 && std::abs(*bound - r.value) <= 1e-11 * std::max(1.0, std::abs(r.value))) {
    return labelled_line("value", value, proved_note(r, !r.concave));
  }
  return labelled_line("value", value, "the average over the decomposition") +
         bound_line(r, !r.concave);
}

std::string gap_line(const Result& r) {
  if (!r.gap) return labelled_line("gap", "not searched for");
  return labelled_line(
      "gap", fmt::format("{:.1e}", *r.gap),
      fmt::format("estimated distance to the {}roof", r.concave ? "concave " : ""));
}

/// On the far side of the roof from the value.
std::string far_bound_lines(const Result& r) {
  return bound_line(r, r.concave) + labelled_line("proof", r.proof);
}

std::string accuracy_line(const Result& r) {
  if (!r.accuracy) return "";
  return labelled_line(
      "accuracy", fmt::format("{:.1e}", *r.accuracy),
      r.outcome() == Status::resolution_limit ? "rounding allows no finer one" : "");
}

std::string measure_line(const Result& r) {
  std::string text = r.measure;
  for (const auto& [key, value] : r.parameters)
    text += fmt::format(", {} = {}", key, excerpt(value));
  return labelled_line("measure", text);
}

std::string solve_line(const Result& r) {
  return labelled_line(
      "solve", fmt::format("{}, cardinality {}, seed {}, {} iterations, {:.3g} s", r.optimizer,
                           r.cardinality, r.seed, r.iterations, r.seconds));
}

/// The rows of counts follow the value, and speak of the value and the bounds in their own way.
std::vector<ResultField> result_fields(Result& r, CountStatistics* statistics, Analyses& analyses) {
  using enum Detail;
  const auto unless_fit = [&](std::string (*lines)(const Result&)) -> std::function<std::string()> {
    if (statistics != nullptr || analyses.partial) return {};
    return [&r, lines] { return lines(r); };
  };
  // clang-format off
  std::vector<ResultField> fields{
    {"value", &r.value, unless_fit(value_lines)},
    {"gap", &r.gap, unless_fit(gap_line)},
    {"lower_bound", &r.lower_bound, unless_fit(far_bound_lines)},
    {"upper_bound", &r.upper_bound},
    {"status", &r.status, [&] { return labelled_line("status", r.status); }},
    {"proof", &r.proof},
    {"accuracy", &r.accuracy, unless_fit(accuracy_line)},
    {"measure", &r.measure, [&] { return measure_line(r); }},
    {"parameters", &r.parameters},
    {"concave", &r.concave},
    {"dims", &r.dims, [&] { return labelled_line("state", fmt::format("dims {}, rank {}", format_dims(r.dims), r.rank)); }},
    {"rank", &r.rank},
    {"symmetry", &r.symmetry, [&] { return labelled_line("symmetry", r.symmetry); }},
    {"optimizer", &r.optimizer, [&] { return solve_line(r); }},
    {"cardinality", &r.cardinality},
    {"seed", &r.seed},
    {"dropped_weight", &r.spectrum.dropped_weight},
    {"repair_distance", &r.spectrum.repair_distance},
    {"iterations", &r.iterations},
    {"evaluations", &r.evaluations},
    {"seconds", &r.seconds},
    {"warnings", &r.warnings},
    {"history", &r.history, {}, series},
    {"points", &r.points, {}, series},
    {"p", &r.p, {}, arrays},
    {"psi", &r.psi, {}, arrays},
    {"eigenvalues", &r.spectrum.values, {}, evidence},
    {"eigenvectors", &r.spectrum.vectors, {}, evidence},
    {"input", &r.spectrum.input, {}, evidence},
    {"input_may_be_rounded", &r.spectrum.options.input_may_be_rounded, {}, evidence},
    {"repair", &r.spectrum.options.repair, {}, evidence},
    {"max_rank", &r.spectrum.options.max_rank, {}, evidence},
    {"cutoff", &r.spectrum.options.cutoff, {}, evidence},
    {"rounding_step", &r.spectrum.rounding_step, {}, evidence},
    {"diagonalisation_error", &r.spectrum.diagonalisation_error, {}, evidence},
    {"multiplier", &r.multiplier, {}, evidence},
    {"parts", &r.group.parts, {}, evidence},
    {"generators", &r.group.generators, {}, evidence}};
  if (auto& proof = r.certified) fields.insert(fields.end(), {
    {"prover", &proof->prover, {}, arrays},
    {"proof_eigenvalues", &proof->eigenvalues, {}, evidence},
    {"proof_basis", &proof->basis, {}, evidence},
    {"proof_coefficients", &proof->witness, {}, evidence},
    {"certificate", &proof->certificate, {}, evidence}});
  // clang-format on
  if (analyses.separability) {
    const std::vector<ResultField> added = separability_fields(*analyses.separability);
    fields.insert(std::ranges::find(fields, std::string_view("status"), &ResultField::name),
                  added.begin(), added.end());
  }
  if (analyses.partial) {
    const std::vector<ResultField> added = partial_fields(r, *analyses.partial);
    fields.insert(std::ranges::find(fields, std::string_view("status"), &ResultField::name),
                  added.begin(), added.end());
  }
  if (statistics == nullptr) return fields;
  const std::vector<ResultField> from_counts = count_fields(r, *statistics);
  fields.insert(fields.begin() + 1, from_counts.begin(), from_counts.end());
  return fields;
}

/// For those who only read the members.
std::vector<ResultField> fields_to_read(const Result& result, const CountStatistics* statistics,
                                        const Analyses& analyses) {
  return result_fields(const_cast<Result&>(result), const_cast<CountStatistics*>(statistics),
                       const_cast<Analyses&>(analyses));
}

struct MemberToDatum {
  Datum operator()(const auto* member) const { return Datum(*member); }
  Datum operator()(const std::string* text) const {
    return text->empty() ? Datum(Datum::Kind::no_text) : Datum(*text);
  }
  Datum operator()(const Matrix* matrix) const {
    return matrix->size() > 0 ? Datum(*matrix) : Datum();
  }
  Datum operator()(const std::shared_ptr<const Matrix>* matrix) const {
    return *matrix ? Datum(**matrix) : Datum();
  }
  Datum operator()(const std::vector<double>* list) const {
    return Datum(RealVector(ConstRealVectorView(list->data(), std::ssize(*list))));
  }
  Datum operator()(const std::optional<std::array<double, 2>>* ends) const {
    return *ends ? Datum(std::vector{(*ends)->front(), (*ends)->back()}) : Datum();
  }
  Datum operator()(const Settings* settings) const {
    Datum map(Datum::Kind::map);
    for (const auto& [key, value] : *settings) map.set(key, value);
    return map;
  }
  Datum operator()(const std::vector<Generator>* generators) const {
    std::vector<std::vector<Datum>> pairs;
    for (const Generator& g : *generators) pairs.push_back({Datum(g.factors), Datum(g.order)});
    return pairs;
  }
};

template <class T>
void assign_member(const Datum& datum, T& member) {
  if constexpr (std::is_same_v<T, std::string>) {
    member = datum.text;
  } else if constexpr (std::is_same_v<T, Index> || std::is_same_v<T, std::uint64_t>) {
    member = static_cast<T>(std::stoull(datum.text));
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::optional<double>>) {
    member = static_cast<T>(datum.number);
  } else if constexpr (std::is_same_v<T, RealVector>) {
    member = datum.reals;
  } else if constexpr (std::is_same_v<T, Matrix>) {
    member = datum.matrix;
  } else if constexpr (std::is_same_v<T, std::shared_ptr<const Matrix>>) {
    member = std::make_shared<const Matrix>(datum.matrix);
  } else if constexpr (std::is_same_v<T, Settings>) {
    for (const Datum& entry : datum.items) member[entry.key] = entry.text;
  } else if constexpr (std::is_same_v<T, Generator>) {
    assign_member(datum.items.at(0), member.factors);
    assign_member(datum.items.at(1), member.order);
  } else if constexpr (requires { member.clear(); }) {
    if constexpr (std::is_same_v<T, std::vector<double>>)
      member.assign(datum.reals.begin(), datum.reals.end());
    for (const Datum& item : datum.items) assign_member(item, member.emplace_back());
  } else {
    member = {datum.items.at(0).number, datum.items.at(1).number};
  }
}

}  // namespace

Record record_of(const Result& result, const CountStatistics* statistics, Detail detail,
                 const Analyses& analyses) {
  Record record(Datum::Kind::map);
  for (const ResultField& field : fields_to_read(result, statistics, analyses)) {
    if (field.detail > detail) continue;
    Datum datum =
        std::visit([](const auto* member) { return MemberToDatum()(member); }, field.member);
    const bool empty = datum.items.empty() && datum.reals.size() == 0;
    if (detail == Detail::series && field.detail == detail && empty) continue;
    record.items.emplace_back(std::move(datum)).key = field.name;
  }
  if (detail <= Detail::series) record.set("format_version", result_format_version);
  return record;
}

void restore(const Record& record, Result& result, std::optional<CountStatistics>& statistics,
             Analyses& analyses) {
  if (!record["has_threshold"].is_null()) analyses.separability.emplace();
  if (!record["means"].is_null()) analyses.partial.emplace();
  if (!record["prover"].is_null()) result.certified.emplace();
  if (!record["confidence"].is_null()) statistics.emplace();
  for (const ResultField& field :
       result_fields(result, statistics ? &*statistics : nullptr, analyses)) {
    const Datum& datum = record[field.name];
    if (!datum.is_null())
      std::visit([&](auto* member) { assign_member(datum, *member); }, field.member);
  }
}

Record record_of(const Progress& progress) {
  return Record()
      .set("value", progress.value)
      .set("gap", progress.gap)
      .set("cardinality", progress.cardinality)
      .set("iterations", progress.iterations)
      .set("seconds", progress.seconds)
      .set("prover", MemberToDatum()(&progress.prover))
      .set("lower_bound", progress.lower_bound)
      .set("threshold_lower", progress.threshold_lower)
      .set("threshold_upper", progress.threshold_upper);
}

Record record_of(const Verification& verification) {
  std::vector<std::string> failures;
  for (const Verification::Check& check : verification.checks) {
    if (!check.holds()) failures.push_back(check.claim);
  }
  return Record()
      .set("passed", verification.passed())
      .set("value", verification.value)
      .set("saved_value", verification.saved_value)
      .set("lower_bound", verification.lower_bound)
      .set("upper_bound", verification.upper_bound)
      .set("confident_bound", verification.confident_bound)
      .set("threshold_lower", verification.threshold_lower)
      .set("threshold_upper", verification.threshold_upper)
      .set("verdict", MemberToDatum()(&verification.verdict))
      .set("failures", failures)
      .set("unchecked", verification.unchecked)
      .set("warnings", verification.warnings);
}

std::string result_json(const Result& result) { return result_json(result, nullptr); }

std::string result_json(const Result& result, const CountStatistics* statistics) {
  return to_json(record_of(result, statistics));
}

std::string result_text(const Result& result, const std::vector<Fact>& facts,
                        const CountStatistics* statistics, const Analyses& analyses) {
  constexpr std::string_view note = "note: ";
  std::string text;
  for (const ResultField& field : fields_to_read(result, statistics, analyses)) {
    if (field.lines) text += field.lines();
    if (std::string_view(field.name) != "measure") continue;
    for (const Fact& fact : facts) {
      if (fact.name.starts_with(note))
        text += labelled_line("note", excerpt(fact.name.substr(note.size()), 400));
    }
  }
  if (analyses.partial) return text + "\n" + partial_sentence(result, *analyses.partial) + "\n";
  return statistics != nullptr ? text + "\n" + claim_sentence(result, *statistics) + "\n" : text;
}

std::string labelled_line(const char* label, const std::string& entry, const std::string& note) {
  if (entry.empty()) return "";
  return note.empty() ? fmt::format("{:<13}{}\n", label, entry)
                      : fmt::format("{:<13}{:<19} {}\n", label, entry, note);
}

std::string bound_text(double bound, bool upper, int digits) {
  std::string nearest = fmt::format("{:.{}g}", bound, digits);
  const double shown = std::strtod(nearest.c_str(), nullptr);
  if (upper ? shown >= bound : shown <= bound) return nearest;
  const double last_digit = std::pow(10.0, std::floor(std::log10(std::abs(bound))) + 1 - digits);
  return fmt::format("{:.{}g}", upper ? shown + last_digit : shown - last_digit, digits);
}

}  // namespace qroof
