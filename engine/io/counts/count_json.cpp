// Counts in JSON: by label, by Pauli setting, as records, or as the Kwiat library writes them.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>
#include <set>

#include "engine/io/counts/count_formats.hpp"
#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/counts/count_labels.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

using CountJson = nlohmann::json;

/// Discarded if the text is no JSON. A key that comes twice is refused, since one would be lost.
CountJson parse_once_each(std::string_view text) {
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, CountJson::parse_event_t event, const CountJson& value) {
    if (depth > static_cast<int>(formats::max_nesting)) throw InputError("it is nested too deeply");
    if (event == CountJson::parse_event_t::object_start) keys.emplace_back();
    if (event == CountJson::parse_event_t::object_end) keys.pop_back();
    if (event == CountJson::parse_event_t::key &&
        !keys.back().insert(value.get<std::string>()).second) {
      throw InputError(fmt::format("the key '{}' comes twice", excerpt(value.get<std::string>())));
    }
    return true;
  };
  return CountJson::parse(text, watch, false);
}

std::string text_of_json(const CountJson& value) {
  if (value.is_string()) return value.get<std::string>();
  if (!value.is_array()) return value.dump();
  std::string joined;
  for (const CountJson& part : value) joined += text_of_json(part);
  return joined;
}

Complex number_of_json(const CountJson& value) {
  if (value.is_number()) return value.get<double>();
  if (const auto number = value.is_string() ? number_in(value.get<std::string>()) : std::nullopt)
    return *number;
  throw InputError(fmt::format("{} is not a number", excerpt(value.dump())));
}

Numbers numbers_of_json(const CountJson& value) {
  if (!value.is_array()) return {number_of_json(value)};
  Numbers flat;
  for (const CountJson& part : value) {
    const Numbers numbers = numbers_of_json(part);
    flat.insert(flat.end(), numbers.begin(), numbers.end());
  }
  return flat;
}

/// The member whose name passes the test, or null.
const CountJson* member_named(const CountJson& object, bool (*test)(std::string_view)) {
  const CountJson* found = nullptr;
  if (!object.is_object()) return found;
  for (const auto& item : object.items()) {
    // "n" may as well be the number of qubits.
    if (!test(item.key()) || plain_name(item.key()) == "n") continue;
    if (found != nullptr)
      throw InputError(fmt::format("'{}' says the same as another key", excerpt(item.key())));
    found = &item.value();
  }
  return found;
}

bool names_labels(std::string_view name) {
  return formats::is_any(plain_name(name), {"setting", "settings", "label", "labels", "basis",
                                            "projection", "measurement", "state"});
}

bool has_label_keys(const CountJson& object) {
  if (!object.is_object()) return false;
  for (const auto& item : object.items()) {
    if (is_polarisation_label(item.key()) || is_pauli_setting(item.key())) return true;
  }
  return false;
}

void note_unused(const CountJson& object, std::initializer_list<const CountJson*> used,
                 std::set<std::string>& unused) {
  for (const auto& item : object.items()) {
    if (std::find(used.begin(), used.end(), &item.value()) == used.end() &&
        !item.value().is_string())
      unused.insert(item.key());
  }
}

class JsonCounts {
 public:
  /// False if it has no labels.
  bool add_all(const CountJson& json) {
    if (json.is_array() && !json.empty() && json.front().is_object()) return add_records(json);
    const CountJson* counts = member_named(json, names_counts);
    if (counts == nullptr && json.is_object() && json.contains("data")) counts = &json["data"];
    if (counts == nullptr) return has_label_keys(json) && add_by_label(json, nullptr);
    const CountJson* labels = member_named(json, names_labels);
    const CountJson* times = member_named(json, names_times);
    if (counts->is_array() && labels != nullptr && labels->is_array()) {
      note_unused(json, {counts, labels, times}, unused_);
      return add_lists(*labels, *counts, times);
    }
    const bool by_label = has_label_keys(*counts);
    note_unused(json, {counts, by_label ? times : nullptr}, unused_);
    return by_label ? add_by_label(*counts, times) : add_all(*counts);
  }

  Counts finish() && {
    Counts counts = std::move(labelled_).finish();
    for (const std::string& key : unused_)
      counts.warnings.push_back(fmt::format("the key '{}' is not used", excerpt(key)));
    return counts;
  }

 private:
  bool add_by_label(const CountJson& object, const CountJson* times) {
    for (const auto& item : object.items()) {
      at_place(excerpt(item.key()), [&] {
        const bool own_time = times != nullptr && times->is_object();
        if (own_time && !times->contains(item.key())) throw InputError("its time is missing");
        add(item.key(), item.value(), own_time ? &(*times)[item.key()] : times, nullptr);
      });
    }
    return true;
  }

  bool add_lists(const CountJson& labels, const CountJson& counts, const CountJson* times) {
    const bool own_times = times != nullptr && times->is_array();
    if (counts.size() != labels.size() || (own_times && times->size() != labels.size())) {
      throw InputError("the lists of labels, counts and times differ in length");
    }
    for (std::size_t i = 0; i < labels.size(); ++i) {
      at_place(fmt::format("entry {}", i + 1), [&] {
        add(text_of_json(labels[i]), counts[i], own_times ? &(*times)[i] : times, nullptr);
      });
    }
    return true;
  }

  bool add_records(const CountJson& records) {
    for (std::size_t i = 0; i < records.size(); ++i) {
      at_place(fmt::format("record {}", i + 1), [&] {
        const CountJson* label = member_named(records[i], names_labels);
        if (label == nullptr || member_named(records[i], names_counts) == nullptr) {
          throw InputError("it needs the keys 'setting' and 'counts'");
        }
        add(text_of_json(*label), records[i], nullptr, label);
      });
    }
    return true;
  }

  void add(const std::string& label, const CountJson& value, const CountJson* time,
           const CountJson* label_member) {
    if (const CountJson* counts = member_named(value, names_counts)) {
      const CountJson* outcome = member_named(value, names_outcomes);
      const CountJson* own_time = member_named(value, names_times);
      note_unused(value, {counts, outcome, own_time, label_member}, unused_);
      if (outcome == nullptr)
        return add(label, *counts, own_time != nullptr ? own_time : time, nullptr);
      return labelled_.add_outcome(label, text_of_json(*outcome),
                                   as_count(number_of_json(*counts)));
    }
    if (!value.is_structured()) {
      const double count = is_pauli_setting(label) ? 0 : as_count(number_of_json(value));
      return labelled_.add_projection(
          label, count, time != nullptr ? as_positive(number_of_json(*time), "time") : 1);
    }
    const std::size_t qubits = bare_label(label).size();
    if (value.is_array() && is_pauli_setting(label) &&
        std::ssize(value) != dimension_of_qubits(qubits)) {
      throw InputError(fmt::format("it needs {} counts", dimension_of_qubits(qubits)));
    }
    std::size_t index = 0;
    for (const auto& item : value.items()) {
      const std::string outcome =
          value.is_array() ? fmt::format("{:0{}b}", index++, qubits) : item.key();
      labelled_.add_outcome(label, outcome, as_count(number_of_json(item.value())));
    }
  }

  LabelledCounts labelled_;
  std::set<std::string> unused_;
};

const CountJson& required_list(const CountJson& object, const char* key) {
  if (object.contains(key) && object[key].is_array()) return object[key];
  throw InputError(fmt::format("the list '{}' is missing", key));
}

KwiatRecord kwiat_record(const CountJson& file, const CountJson& entry) {
  const auto optional_numbers = [&](const char* key) {
    return entry.contains(key) ? numbers_of_json(entry[key]) : Numbers();
  };
  KwiatRecord record{.label = excerpt(text_of_json(required_list(entry, "basis"))),
                     .counts = numbers_of_json(required_list(entry, "counts")),
                     .detectors = optional_numbers("detectors_used")};
  for (const char* key : {"integration_time", "relative_intensity"}) {
    if (entry.contains(key)) record.exposure *= as_positive(number_of_json(entry[key]), key);
  }
  constexpr const char* per_qubit = "measurement_states_per_qubit";
  for (const CountJson& letter : entry["basis"]) {
    const std::size_t qubit = record.states.size();
    if (file.contains(per_qubit) && qubit >= required_list(file, per_qubit).size()) {
      throw InputError(fmt::format("'{}' has too few qubits", per_qubit));
    }
    const CountJson& states =
        file.contains(per_qubit) ? file[per_qubit][qubit] : file["measurement_states"];
    const std::string name = text_of_json(letter);
    if (!states.contains(name))
      throw InputError(
          fmt::format("unknown label '{}'; it is not among the measurement states", excerpt(name)));
    record.states.push_back(numbers_of_json(states[name]));
  }
  return record;
}

KwiatRecords kwiat_records(const CountJson& file) {
  KwiatRecords records;
  for (const CountJson& entry : required_list(file, "data")) {
    records.records.push_back(at_place(fmt::format("record {}", records.records.size() + 1),
                                       [&] { return kwiat_record(file, entry); }));
  }
  records.two_detectors = file.contains("n_detectors_per_qubit") &&
                          number_of_json(file["n_detectors_per_qubit"]) == 2.0;
  if (file.contains("relative_efficiency"))
    records.efficiencies = numbers_of_json(file["relative_efficiency"]);
  if (file.contains("crosstalk")) {
    const CountJson& crosstalk = required_list(file, "crosstalk");
    records.crosstalk = numbers_of_json(crosstalk);
    records.crosstalk_per_qubit = !records.crosstalk.empty() && crosstalk[0].is_array() &&
                                  !crosstalk[0].empty() && crosstalk[0][0].is_array();
  }
  return records;
}

}  // namespace

std::optional<Counts> from_json(std::string_view text) {
  const CountJson json = parse_once_each(text);
  if (json.is_object() &&
      (json.contains("measurement_states") || json.contains("measurement_states_per_qubit"))) {
    return from_kwiat_records(kwiat_records(json));
  }
  JsonCounts counts;
  if (!counts.add_all(json)) return std::nullopt;
  return std::move(counts).finish();
}

}  // namespace qroof::count_formats
