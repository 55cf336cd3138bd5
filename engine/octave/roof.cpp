// The functions in +qroof: calls of the engine that hear Ctrl-C, and their records as structs.
#include <memory>
#include <utility>

#include "engine/core/base/version.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/io/results/verify.hpp"
#include "engine/octave/choices.hpp"
#include "engine/octave/commands.hpp"
#include "engine/request/relay.hpp"

namespace qroof::octave {
namespace {

Array to_octave(const Datum& datum) {
  using enum Datum::Kind;
  std::vector<double> numbers(datum.reals.begin(), datum.reals.end());
  for (const Datum& item : datum.items) {
    if (item.kind == integer || item.kind == real) numbers.push_back(item.number);
  }
  if (datum.key == "cut") {
    if (datum.kind == text)
      numbers = parse_value({.name = "cut", .type = Type::integer_list}, datum.text);
    for (double& subsystem : numbers) ++subsystem;
    return real_row(numbers);
  }
  if (datum.kind == null) return real_array(nullptr, 0, 0);
  if (datum.kind == flag) return logical(datum.number != 0);
  if (datum.kind == integer || datum.kind == real) return to_array(datum.number);
  if (datum.kind == text || datum.kind == no_text) return to_array(datum.text);
  // One member of a decomposition is a column.
  if (datum.key == "p") return real_array(numbers.data(), std::ssize(numbers), 1);
  if (datum.kind == matrix)
    return to_array(datum.key == "psi" ? Matrix(datum.matrix.transpose()) : datum.matrix);
  if (datum.kind == map) {
    Struct fields;
    for (const Datum& entry : datum.items) fields.add(entry.key, to_octave(entry));
    return fields.take();
  }
  if (datum.kind == reals || !numbers.empty()) return real_row(numbers);
  std::vector<Array> items;
  items.reserve(datum.items.size());
  for (const Datum& item : datum.items) items.push_back(to_octave(item));
  return cell_row(std::move(items));
}

/// Hears Ctrl-C, and tells the user's function.
request::Attend attendant(const std::optional<Function>& on_progress = {}) {
  return [on_progress](const std::optional<Progress>& now) {
    hear_interrupt();
    if (!now || !on_progress) return true;
    const Array fields = to_octave(record_of(*now));
    return mxIsLogicalScalarTrue(
        call_one("qroof.internal.goes_on", {on_progress->handle(), fields.get()}).get());
  };
}

/// Gives the record that `work` makes. The work may outlive the call, and so owns what it uses.
void give_attended(Call& call, std::function<Record()> work) {
  const auto record = std::make_shared<Record>();
  request::run_attended(
      [record, work = std::move(work)](const request::GoOn&) { *record = work(); }, attendant());
  call.give(to_octave(*record));
}

Record with_witnesses(const request::Answer& answer) {
  // A witness is d × d, which a ket that fits in memory need not.
  constexpr Index longest_ket = 1024;
  const Result& roof = answer.roof;
  if (const std::optional<PartialFit>& fit = answer.analyses.partial) {
    const bool small = fit->data.dimension <= longest_ket;
    return answer.record(Detail::arrays)
        .set("witness", Datum(small ? fit->witness_operator(false) : Matrix()))
        .set("prover", fit->proof.minorant.proof.prover)
        .set("proved_witness", Datum(small ? fit->witness_operator(true) : Matrix()));
  }
  const bool fits = roof.rank > 1 || roof.spectrum.dimension() <= longest_ket;
  return answer.record(Detail::arrays)
      .set("witness", Datum(fits ? roof.witness() : Matrix()))
      .set("prover", roof.certified ? roof.certified->prover : "")
      .set("proved_witness",
           Datum(fits && roof.certified ? roof.certified->witness_operator() : Matrix()));
}

/// Gives the results, and the names of their states.
void find_roof(Call& call) {
  const Choices choices =
      read_choices(call.argument(0, "the state"), call.argument(1, "the measure"),
                   call.argument(2, "the options"));
  request::Call& asked = *choices.call;
  const auto count = std::make_shared<std::size_t>(1);
  if (!mxIsNumeric(call.argument(0, "the state").array())) {
    request::run_attended(
        [count, shared = choices.call](const request::GoOn&) { *count = shared->read(); },
        attendant());
  }
  std::vector<Array> results;
  std::vector<std::string> places;
  for (std::size_t i = 0; i < *count; ++i) {
    places.push_back(*count > 1 ? asked.place(i) + ": " : "");
    try {
      request::Answer answer =
          evaluate_attended(asked.request(i, choices.function), attendant(choices.on_progress),
                            static_cast<bool>(choices.function));
      asked.save_or_warn(i, answer);
      results.push_back(to_octave(with_witnesses(answer)));
    } catch (const InputError& error) {
      throw InputError(places.back() + error.what());
    }
  }
  call.give(cell_row(std::move(results)));
  call.give(to_octave(places));
}

std::shared_ptr<request::Call> call_without_measure(const Call& call) {
  return read_choices(call.argument(0, "the state"), {}, call.argument(1, "the options")).call;
}

}  // namespace

void add_roof(Commands& commands) {
  commands["qroof.roof"] = find_roof;
  commands["qroof.state"] = [](Call& call) {
    give_attended(call, [asked = call_without_measure(call)] {
      const StateFile built = asked->states();
      return Record().set("states", built.states).set("warnings", built.warnings);
    });
  };
  commands["qroof.inspect"] = [](Call& call) {
    give_attended(
        call, [asked = call_without_measure(call)] { return Datum(asked->inspection_records()); });
  };
  commands["qroof.classify"] = [](Call& call) {
    const auto records = std::make_shared<Datum>();
    request::run_attended(
        [records, asked = call_without_measure(call)](const request::GoOn& go_on) {
          *records = asked->classification_records([&] { return go_on.load(); });
        },
        attendant());
    call.give(to_octave(*records));
  };
  commands["qroof.verify"] = [](Call& call) {
    give_attended(call, [file = call.argument(0, "the file").text(),
                         registry = chosen_registry(call.argument(1, "the options"))] {
      return record_of(verify_result(file, registry));
    });
  };
  commands["qroof.options"] = [](Call& call) { call.give(to_octave(request::option_records())); };
  commands["qroof.version"] = [](Call& call) { call.give(to_array(std::string(version()))); };
}

}  // namespace qroof::octave
