#include "engine/request/inputs.hpp"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <cstring>

#include "engine/io/states/matrix_settings.hpp"
#include "engine/request/counts.hpp"
#include "engine/request/digest.hpp"
#include "engine/request/partial.hpp"

namespace qroof::request {
namespace {

std::string literal_in_glob(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (std::strchr("*?[\\", c) != nullptr) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

StoredMatrices members_at(const StoredMatrices& all, const Value& index) {
  const int first = index.node().place.first_subsystem;
  const auto wanted = static_cast<std::size_t>(index.integer(first) - first);
  StoredMatrices chosen{.members = {}, .from_glob = all.from_glob};
  for (std::size_t i = 0; i < all.members.size(); ++i) {
    const StoredMatrix& member = all.members[i];
    if (member.index == wanted) chosen.members.push_back(member);
    const bool last_of_file = i + 1 == all.members.size() || all.members[i + 1].index == 0;
    if (last_of_file && member.index < wanted) {
      index.fail(fmt::format("the last index in {} is {}", member.file, member.index + first));
    }
  }
  return chosen;
}

std::vector<StoredMatrix> stored_counts(std::vector<Counts> groups, const ReadOptions& options) {
  std::vector<StoredMatrix> members;
  for (Counts& group : groups) {
    const auto counts = std::make_shared<const Counts>(std::move(group));
    members.push_back({.counts = counts,
                       .label = counts->label,
                       .warnings = counts->warnings,
                       .dims = dims_of(*counts, options.dims, options.reverse_qubits)});
  }
  return members;
}

std::vector<StoredMatrix> stored_states(StateFile file) {
  std::vector<StoredMatrix> members;
  members.reserve(file.states.size());
  for (std::size_t i = 0; i < file.states.size(); ++i) {
    members.push_back({.matrix = std::make_shared<const Matrix>(std::move(file.states[i])),
                       .label = i < file.labels.size() ? file.labels[i] : "",
                       .warnings = file.warnings,
                       .dims = file.dims});
    if (i < file.times.size()) members.back().time = file.times[i];
  }
  return members;
}

}  // namespace

Inputs::Inputs(Registry registry, std::filesystem::path directory, bool with_fingerprints)
    : registry_(std::move(registry)),
      directory_(std::move(directory)),
      with_fingerprints_(with_fingerprints) {}

Choices Inputs::no_choices() const {
  Choices choices{.directory = directory_};
  choices.read.registry = choices.count_file.registry = &registry_;
  return choices;
}

std::vector<std::string> Inputs::matching_files(const Value& pattern) const {
  const std::string& name = pattern.text();
  std::error_code ignored;
  if (name.find_first_of("*?[") == std::string::npos || exists(directory_ / name, ignored))
    return {name};
  const std::string prefix = name.starts_with('/') ? "" : (directory_ / "").string();
  glob_t found{};
  glob((literal_in_glob(prefix) + name).c_str(), GLOB_NOSORT, nullptr, &found);
  std::vector<std::string> files;
  for (std::size_t i = 0; i < found.gl_pathc; ++i) {
    files.emplace_back(found.gl_pathv[i] + prefix.size());
  }
  globfree(&found);
  if (files.empty()) pattern.fail(fmt::format("no file matches {}{}", prefix, name));
  // rho_2 comes before rho_10.
  std::sort(files.begin(), files.end(), [](const std::string& a, const std::string& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  return files;
}

StoredMatrices Inputs::read(const Value& source, bool operators) {
  Choices choices = no_choices();
  apply_options(source, Section::reading, choices);
  ReadOptions& options = choices.read;
  options.operators = operators;
  options.keep_invalid = !operators;

  const std::optional<Value> pattern = source.find("file");
  const std::vector<std::string> files =
      pattern ? matching_files(*pattern) : std::vector<std::string>{""};
  std::vector<std::string> imaginary_parts;
  if (const auto imag = source.find("imag")) {
    imaginary_parts = matching_files(*imag);
    if (imaginary_parts.size() != files.size()) {
      imag->fail(fmt::format("{} files of imaginary parts for {} of real parts",
                             imaginary_parts.size(), files.size()));
    }
  }
  StoredMatrices stored{.members = {}, .from_glob = pattern && files[0] != pattern->text()};
  for (std::size_t f = 0; f < files.size(); ++f) {
    if (!imaginary_parts.empty()) options.imag = directory_ / imaginary_parts[f];
    std::vector<StoredMatrix> members = pattern.value_or(source).blame([&] {
      if (!pattern) return stored_counts(counts_in(counts_in_memory.value(), choices), options);
      const std::filesystem::path file = directory_ / files[f];
      if (choices.given.contains("partial") && !choices.given.contains("counts"))
        return std::vector{means_in(file, choices)};
      return choices.given.contains("counts") ? stored_counts(counts_in(file, choices), options)
                                              : stored_states(read_states(file, options));
    });
    stored.from_stack = stored.from_stack || members.size() > 1;
    std::string fingerprints;
    for (std::size_t i = 0; StoredMatrix & member : members) {
      member.file = files[f];
      member.index = i++;
      if (with_fingerprints_) {
        fingerprints += member.fingerprint = member.means    ? means_fingerprint(*member.means)
                                             : member.counts ? counts_fingerprint(*member.counts)
                                                             : matrix_fingerprint(*member.matrix);
      }
      stored.members.push_back(std::move(member));
    }
    fingerprints_[files[f] + (options.variable.empty() ? "" : " " + options.variable)] =
        hex(digest(fingerprints));
  }
  return stored;
}

const StoredMatrices& Inputs::matrices(const Value& source, bool operators) {
  static const auto telling = option_keys({Section::reading}, {"file", "index"});
  std::string request = operators ? "operators" : "states";
  for (const std::string& key : telling) {
    if (const Node* value = source.node().find(key)) request += value->canonical();
  }
  const std::lock_guard lock(mutex_);
  if (const auto known = matrices_.find(request); known != matrices_.end()) return known->second;
  const std::optional<Value> index = source.find("index");
  if (!index) return matrices_.emplace(request, read(source, operators)).first->second;
  Node whole = source.node();
  whole.take("index");
  return matrices_[request] = members_at(matrices(source.with(whole), operators), *index);
}

const StoredMatrix& Inputs::matrix_parameter(const PluginInfo& plugin, const Value& parameter) {
  const std::string name = parameter.text().substr(parameter.text().starts_with('@') ? 1 : 0);
  const std::lock_guard lock(mutex_);
  if (const auto known = parameters_.find(name); known != parameters_.end()) return known->second;
  const std::string& key = parameter.node().key;
  StoredMatrix stored;
  stored.label = read_matrix_files(plugin, {{key, "@" + (directory_ / name).string()}},
                                   stored.warnings, &registry_)[key];
  fingerprints_[name] = stored.fingerprint = hex(digest(stored.label));
  return parameters_[name] = std::move(stored);
}

std::string Inputs::fingerprint(const Value& file) {
  if (!with_fingerprints_) return "";
  const std::lock_guard lock(mutex_);
  std::string& known = fingerprints_[file.text()];
  if (known.empty()) known = file.blame([&] { return file_fingerprint(directory_ / file.text()); });
  return known;
}

const UsedPlugin& Inputs::plugin(PluginKind kind, const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (const auto known = plugins_.find({kind, name}); known != plugins_.end()) return known->second;
  const Plugin found = kind == PluginKind::measure  ? registry_.measure(name)
                       : kind == PluginKind::prover ? registry_.prover(name)
                                                    : registry_.optimizer(name);
  const UsedPlugin used{found, with_fingerprints_ ? file_fingerprint(found.info().file) : ""};
  fingerprints_[kind_name(kind) + " " + found.info().name] = used.fingerprint;
  return plugins_.emplace(std::pair(kind, name), used).first->second;
}

const UsedProvers& Inputs::provers(const std::vector<std::string>& names) {
  const std::lock_guard lock(mutex_);
  if (const auto known = provers_.find(names); known != provers_.end()) return known->second;
  UsedProvers used{registry_.provers(names), ""};
  for (const ProverSource& source : used.sources) {
    used.fingerprints += plugin(PluginKind::prover, source.name).fingerprint;
  }
  return provers_[names] = std::move(used);
}

Node Inputs::provenance() const {
  Node used{.kind = Node::Kind::map};
  for (const auto& [name, fingerprint] : fingerprints_) {
    used.items.push_back({.kind = Node::Kind::scalar, .key = name, .text = "xxh3:" + fingerprint});
  }
  return used;
}

}  // namespace qroof::request
