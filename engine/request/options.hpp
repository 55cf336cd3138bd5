// Every option, declared once. The flags, the YAML keys, Python's keywords, Octave's pairs and the
// manual's table all come from these rows.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/io/counts/count_file.hpp"
#include "engine/io/states/state_file.hpp"
#include "engine/states/described/node.hpp"

namespace qroof::request {

using namespace described;

/// What the options say, in the form that the engine takes.
struct Choices {
  std::filesystem::path directory{};  ///< where relative names start
  std::set<std::string> given{};      ///< the options that are set, without flags that are off
  ReadOptions read{};
  CountFileOptions count_file{};
  SolveOptions solve{};
  CountsOptions counts{};
  std::optional<std::vector<std::string>> provers{};  ///< an empty list stands for all
  std::vector<std::filesystem::path> plugins{};
  std::filesystem::path save{};
  std::vector<RealMatrix> readout{};
  bool threshold = false;
};

/// An option's value, which has the type and the range of its row.
struct Given {
  const Value& value;
  bool on = true;  ///< false for a flag that is off
  double real = 0;
  Index integer = 0;
  std::filesystem::path file{};
};

struct Option {
  /// Its place in a pipeline. Both `reading`, which changes what a file gives, and `state` stand
  /// under `state`. Those of a `run` hold for a whole command, and are no keys of an experiment.
  enum class Section : std::uint8_t { reading, state, solve, experiment, run };
  enum class Kind : std::uint8_t {
    flag,
    integer,
    real,
    integers,
    text,
    file,
    files,
    pairs,  ///< see Value::pairs
    matrix,
    description,    ///< this and the rest may be a tree, as in YAML
    flag_or_names,  ///< this and the rest are true, false, or one or more items
    flag_or_descriptions
  };

  std::string name;
  Section section;
  Kind kind;
  std::string placeholder{};  ///< stands for the value in the help
  std::string help{};
  std::string default_value{};  ///< empty if it is off or unset
  double min = 0;
  double max = Value::unbounded;
  /// The release 0.N in which it became a keyword of a function. From 0.2 on, a measure's own
  /// parameter of this name wins over it.
  int since = 3;
  std::string alias{};  ///< another name; for a flag or list, the flag that adds one item
  std::string implies{};
  std::string needs{};
  std::string excludes{};
  /// Null if the code that uses the option reads the key itself.
  void (*set)(Choices&, const Given&) = nullptr;
};

using Section = Option::Section;

const std::vector<Option>& all_options();
std::vector<Option> count_options();
std::vector<Option> count_model_options();

/// The option that a keyword names. Null if there is none, or if it goes to the measure, which
/// declares these `parameters`.
const Option* find_option(std::string_view keyword,
                          const std::vector<std::string>& parameters = {});

inline bool applies_to_inspection(const Option& option) {
  return option.section == Section::reading || option.name == "plugins" || option.name == "steps" ||
         option.name == "trace_out";
}

bool applies_to_classification(const Option& option);

/// `others`, and the names of the options of these sections.
std::vector<std::string> option_keys(std::initializer_list<Section> sections,
                                     std::vector<std::string> others = {});

/// Throws a MisplacedValue unless the value has the option's type and range.
Given checked(const Option& option, const Value& value);

/// Takes in the options of one section. What they need or exclude is in this or an earlier one.
void apply_options(const Value& keys, Section section, Choices& choices);

/// "--max-rank", or "--no-refine" for a flag that is on by default.
std::string flag_name(std::string name, bool negated = false);

}  // namespace qroof::request
