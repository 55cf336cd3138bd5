#include "engine/pipeline/plan/inputs.hpp"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <cstring>

#include "engine/io/counts/count_file.hpp"
#include "engine/pipeline/plan/digest.hpp"

namespace qroof::pipeline {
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
  const auto wanted = static_cast<std::size_t>(index.integer(0));
  StoredMatrices chosen{.members = {}, .from_glob = all.from_glob};
  for (std::size_t i = 0; i < all.members.size(); ++i) {
    const StoredMatrix& member = all.members[i];
    if (member.index == wanted) chosen.members.push_back(member);
    const bool last_of_file = i + 1 == all.members.size() || all.members[i + 1].index == 0;
    if (last_of_file && member.index < wanted) {
      index.fail(fmt::format("the last index in {} is {}", member.file, member.index));
    }
  }
  return chosen;
}

}  // namespace

Inputs::Inputs(std::filesystem::path directory, const std::vector<std::filesystem::path>& plugins)
    : directory_(std::move(directory)), registry_(plugins) {}

bool Inputs::has_file(const std::string& name) const {
  std::error_code ignored;
  return exists(directory_ / name, ignored);
}

std::vector<std::string> Inputs::matching_files(const Value& pattern) const {
  const std::string& name = pattern.text();
  if (name.find_first_of("*?[") == std::string::npos || has_file(name)) return {name};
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

StoredMatrix Inputs::read_count_file(const std::string& file, const ReadOptions& options) {
  const auto counts = std::make_shared<const Counts>(
      read_counts(directory_ / file, {.variable = options.variable, .registry = &registry_}));
  std::string content = counts->one_rate ? "rate" : "shots";
  for (const CountedOutcome& outcome : counts->outcomes) {
    content += fmt::format(" {} {} {} {}", outcome.label, outcome.count, outcome.setting,
                           matrix_fingerprint(outcome.kets));
  }
  const std::string fingerprint = hex(digest(content));
  fingerprints_[file + (options.variable.empty() ? "" : " " + options.variable)] = fingerprint;
  return {{},
          file,
          0,
          fingerprint,
          counts->warnings,
          dims_of(*counts, options.dims, options.reverse_qubits),
          counts};
}

StoredMatrices Inputs::read(const Value& source, Content content) {
  const Value pattern = source.at("file");
  const std::vector<std::string> files = matching_files(pattern);
  std::vector<std::string> imaginary_parts;
  if (const auto imag = source.find("imag")) {
    imaginary_parts = matching_files(*imag);
    if (imaginary_parts.size() != files.size()) {
      imag->fail(fmt::format("{} files of imaginary parts for {} of real parts",
                             imaginary_parts.size(), files.size()));
    }
  }
  ReadOptions options{.variable = source.text_at("variable"),
                      .operators = content == Content::operators,
                      .registry = &registry_,
                      .reverse_qubits = source.flag("reverse_qubits")};
  options.keep_invalid = content == Content::states;
  if (const auto dims = source.find("dims")) options.dims = dims->integers(1);

  StoredMatrices stored{.members = {}, .from_glob = files[0] != pattern.text()};
  for (std::size_t f = 0; f < files.size(); ++f) {
    if (content == Content::counts) {
      stored.members.push_back(pattern.blame([&] { return read_count_file(files[f], options); }));
      continue;
    }
    if (!imaginary_parts.empty()) options.imag = directory_ / imaginary_parts[f];
    StateFile file = pattern.blame([&] { return read_states(directory_ / files[f], options); });
    stored.from_stack = stored.from_stack || file.states.size() > 1;
    std::string fingerprints;
    for (std::size_t i = 0; i < file.states.size(); ++i) {
      const std::string fingerprint = matrix_fingerprint(file.states[i]);
      fingerprints += fingerprint;
      stored.members.push_back(
          {std::move(file.states[i]), files[f], i, fingerprint, file.warnings, file.dims});
    }
    fingerprints_[files[f] + (options.variable.empty() ? "" : " " + options.variable)] =
        hex(digest(fingerprints));
  }
  return stored;
}

const StoredMatrices& Inputs::matrices(const Value& source, Content content) {
  std::string request(1, static_cast<char>(content));
  for (const char* key : {"file", "variable", "imag", "dims", "index", "reverse_qubits"}) {
    if (const auto value = source.find(key)) request += value->setting();
    request += '\0';
  }
  const std::lock_guard lock(mutex_);
  if (const auto known = matrices_.find(request); known != matrices_.end()) return known->second;
  const std::optional<Value> index = source.find("index");
  if (!index) return matrices_[request] = read(source, content);
  Node whole = source.node();
  whole.take("index");
  return matrices_[request] = members_at(matrices(source.with(whole), content), *index);
}

const StoredMatrix& Inputs::single_matrix(const Value& source, Content content) {
  const std::vector<StoredMatrix>& members = matrices(source, content).members;
  if (members.size() != 1) {
    source.at("file").fail(fmt::format(
        "this gives {} matrices where one is needed; choose or sweep its 'index'", members.size()));
  }
  return members[0];
}

const UsedPlugin& Inputs::plugin(PluginKind kind, const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (const auto known = plugins_.find({kind, name}); known != plugins_.end()) return known->second;
  const Plugin found = kind == PluginKind::measure  ? registry_.measure(name)
                       : kind == PluginKind::prover ? registry_.prover(name)
                                                    : registry_.optimizer(name);
  const UsedPlugin used{found, file_fingerprint(found.info().file)};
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

}  // namespace qroof::pipeline
