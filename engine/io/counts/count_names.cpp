// What the name of a column or a key says about its role and its unit.
#include <algorithm>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {
namespace {

using WordList = std::initializer_list<std::string_view>;

/// In lower case. Words end at marks, at digits and at a capital, and "/" becomes "per".
Words words_of_name(std::string_view name) {
  Words words;
  for (formats::Cursor in{name}; !in.done();) {
    const std::size_t start = in.at;
    if (in.take("s^-1") || in.take("s-1") || in.take("s⁻¹")) {
      words.insert(words.end(), {"per", "s"});
    } else if (in.take("µs") || in.take("μs")) {
      words.emplace_back("us");
    } else if (in.take("1/") || in.take('/')) {
      words.emplace_back("per");
    } else if (in.take('%')) {
      words.emplace_back("percent");
    } else if (formats::is_digit(in.peek())) {
      in.skip("0123456789.");
      words.emplace_back(in.since(start));
    } else if (in.take("kHz") || in.take("MHz") || formats::is_letter(in.peek())) {
      in.take_while([](char c) { return c >= 'A' && c <= 'Z'; });
      in.take_while([](char c) { return c >= 'a' && c <= 'z'; });
      words.push_back(formats::lowercase(in.since(start)));
    } else if (!in.take_while([](char c) { return !formats::is_ascii(c); }).empty()) {
      words.emplace_back(in.since(start));
    } else {
      ++in.at;
    }
  }
  return words;
}

/// 0 if the word is no unit of time.
double seconds_in(std::string_view word) {
  if (formats::is_any(word, {"s", "sec", "secs", "second", "seconds"})) return 1;
  if (formats::is_any(word, {"ms", "msec", "millisecond", "milliseconds"})) return 1e-3;
  if (formats::is_any(word, {"min", "minute", "minutes"})) return 60;
  return word == "us" ? 1e-6 : word == "ns" ? 1e-9 : word == "ps" ? 1e-12 : 0;
}

/// Moves the unit at the end of the words into the meaning.
void take_unit(Words& words, NameMeaning& meaning) {
  if (words.empty()) return;
  const std::string last = words.back();
  if (formats::is_any(last, {"hz", "cps", "khz", "kcps", "mhz", "mcps"})) {
    meaning.unit = last[0] == 'k' ? 1e3 : last[0] == 'm' ? 1e6 : 1;
    meaning.is_rate = true;
  } else {
    meaning.unit = last == "percent" ? 0.01 : seconds_in(last);
  }
  if (meaning.unit == 0) return;
  words.pop_back();
  if (seconds_in(last) == 0 || words.empty()) return;
  if (const std::optional<Complex> length = number_in(words.back()); length && length->real() > 0) {
    meaning.unit = meaning.counted_in = meaning.unit * length->real();
    words.pop_back();
  }
  meaning.is_rate = meaning.counted_in > 0 || words.back() == "per";
  if (meaning.is_rate) meaning.unit = 1 / meaning.unit;
  if (!words.empty() && formats::is_any(words.back(), {"per", "in"})) words.pop_back();
}

bool is_count_word(std::string_view word) {
  return formats::is_any(word, {"count", "counts", "cts", "cnt", "coincidence", "coincidences",
                                "coinc", "coincs", "cc", "clicks", "events", "hits", "occurrences",
                                "nm", "histogram", "rawcounts", "coincidencecounts"});
}

class NameWords {
 public:
  explicit NameWords(Words words) : words_(std::move(words)) {}

  [[nodiscard]] bool has(WordList list) const {
    return std::any_of(words_.begin(), words_.end(),
                       [&](const std::string& word) { return formats::is_any(word, list); });
  }
  [[nodiscard]] bool has_stem(WordList stems) const {
    return std::any_of(words_.begin(), words_.end(), [&](const std::string& word) {
      return std::any_of(stems.begin(), stems.end(),
                         [&](std::string_view stem) { return word.starts_with(stem); });
    });
  }
  [[nodiscard]] bool is(WordList list) const { return words_.size() == 1 && has(list); }
  /// Whether it has nothing but these, words for counts, and words that add nothing.
  [[nodiscard]] bool is_counts_or(WordList list) const {
    return std::all_of(words_.begin(), words_.end(), [&](const std::string& word) {
      return is_count_word(word) || formats::is_any(word, list) ||
             formats::is_any(word, {"raw", "number", "num", "no", "n", "of", "measured", "observed",
                                    "detected", "photon", "pair"});
    });
  }
  [[nodiscard]] bool speaks_of_counts() const {
    return std::any_of(words_.begin(), words_.end(), is_count_word);
  }
  [[nodiscard]] bool empty() const { return words_.empty(); }

 private:
  Words words_;
};

/// Of a name that says how often something came, or else unknown.
Role amount_role(const NameWords& words, const NameMeaning& meaning) {
  if (words.is({"p", "pr", "fraction"}) ||
      (words.has_stem({"prob", "pop"}) &&
       words.is_counts_or({"prob", "probs", "probability", "probabilities", "population",
                           "populations", "outcome"}))) {
    return Role::probability;
  }
  if (!words.is_counts_or({"rate", "rates", "countrate"})) return Role::unknown;
  if (meaning.is_rate || words.has({"rate", "rates", "countrate"})) return Role::rate;
  return words.speaks_of_counts() && meaning.unit == 0 ? Role::counts : Role::unknown;
}

/// The first rule that fits wins, so "accidental counts" and "shot number" are no counts.
Role role_of_words(const NameWords& words, NameMeaning& meaning) {
  const auto vague = [&](Role role) {
    meaning.is_vague = true;
    return role;
  };
  if (words.has_stem({"subtract", "correct", "mitigat", "normal"}) ||
      words.has({"net", "minus", "without", "corr"})) {
    meaning.is_correction = true;
    return Role::unknown;
  }
  if (words.has(
          {"err", "error", "errors", "std", "stdev", "stderr", "sigma", "σ", "uncertainty"}) &&
      !meaning.is_correction) {
    return Role::derived;
  }
  if (words.has_stem({"accidental", "background"}) || words.has({"acc", "accs", "bg", "randoms"}))
    return Role::accidentals;
  if (meaning.is_correction) return Role::unknown;
  if (words.has_stem({"single"})) return Role::singles;
  if (words.has({"window", "gate"})) {
    // A window of milliseconds or more is the time of counting.
    if (meaning.unit >= 1e-3 && !words.speaks_of_counts()) return vague(Role::time);
    if (meaning.unit != 0 || words.speaks_of_counts() || words.is({"window"})) return Role::window;
  }
  if (words.has({"clock", "timestamp", "stamp", "date", "datetime", "elapsed", "start", "end",
                 "stop", "utc", "unix", "taken", "created"})) {
    return Role::clock;
  }
  if (words.has_stem({"integration", "exposure", "duration", "dwell", "inttime", "acquisitiont"}) ||
      (words.has({"t", "time", "times"}) &&
       words.has({"int", "acq", "acquisition", "meas", "measurement", "measuring", "count",
                  "counting", "collection", "accumulation", "live"}))) {
    return Role::time;
  }
  if (words.is({"t", "time", "times", "dt", "timems", "timesec"})) return vague(Role::time);
  if (words.empty() && meaning.unit != 0 && !meaning.is_rate)
    return meaning.unit == 0.01 ? Role::probability : Role::time;
  if (words.has({"shots", "nshots", "trials", "repetitions", "reps", "pulses"})) return Role::shots;
  if (words.has({"total", "sum"}) && words.is_counts_or({"total", "sum"}))
    return vague(Role::derived);
  if (words.is({"n", "number", "freq", "frequency", "frequencies"}) && meaning.unit == 0)
    return vague(Role::counts);
  if (const Role role = amount_role(words, meaning); role != Role::unknown) return role;
  if (words.has({"shot", "index", "idx", "unnamed"}) || words.is({"i", "no", "nr", "row", "step"}))
    return Role::index;
  if (words.has({"outcome", "outcomes", "bit", "bits", "bitstring", "bitstrings"}) ||
      words.is({"result", "memory", "samples"})) {
    return Role::outcome;
  }
  if (words.has_stem({"setting", "projection"}) || words.has({"basis", "bases"}))
    return Role::setting;
  if (words.is({"label", "labels", "measurement", "measurements", "state", "states"}))
    return vague(Role::setting);
  if (words.is({"group"})) return Role::group;
  const bool is_note = words.has_stem({"note", "comment", "remark", "description"}) ||
                       words.has({"name", "id", "seed", "status", "success", "file", "filename",
                                  "qubits", "dims", "target", "rho"});
  return is_note ? Role::note : Role::unknown;
}

/// "01" from "n01", "P(01)" or "counts_01 (Hz)". Sets the role from what stands before it.
void take_key(std::string_view name, NameMeaning& meaning) {
  if (meaning.unit != 0) name = name.substr(0, name.find_last_of("([/_ "));
  for (const std::string_view prefix :
       {"", "coincidences", "coinc", "counts", "count", "cc", "c", "n", "rate", "probability",
        "prob", "p", "accidentals", "acc"}) {
    if (!formats::lowercase(name).starts_with(prefix)) continue;
    const std::string_view key = formats::trim(name.substr(prefix.size()), " _()[]{}");
    if (!is_outcome_text(key) && !is_polarisation_label(key)) continue;
    meaning.key = key;
    meaning.is_vague = false;
    meaning.role = prefix.starts_with("acc")             ? Role::accidentals
                   : meaning.is_rate || prefix == "rate" ? Role::rate
                   : prefix.starts_with('p')             ? Role::probability
                                                         : Role::counts;
    return;
  }
}

}  // namespace

NameMeaning meaning_of(std::string_view name) {
  // Of "results.counts" only the last part names the column, but "0.1 s" is no such path.
  const std::size_t dot = name.find_last_of('.', name.find_first_of(" (["));
  const bool is_path =
      dot != name.npos && dot + 1 < name.size() && formats::is_letter(name[dot + 1]);
  const std::string_view own = is_path ? name.substr(dot + 1) : name;
  NameMeaning meaning;
  const NameWords whole(words_of_name(name));
  meaning.is_correction =
      whole.has_stem({"efficienc", "calib", "readout", "confusion", "assignment", "crosstalk",
                      "endian", "revers", "weight", "dark", "intensit"}) ||
      whole.has({"eff", "eta", "order", "scale", "factor"});
  Words words = words_of_name(own);
  take_unit(words, meaning);
  meaning.role = role_of_words(NameWords(std::move(words)), meaning);
  const bool has_signs = is_amount(meaning.role) && own.find_first_of("+-") != own.npos;
  if (meaning.role == Role::unknown || meaning.role == Role::accidentals || has_signs)
    take_key(own, meaning);
  return meaning;
}

}  // namespace qroof::count_formats
