#include "engine/states/described/operator_terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "engine/states/thermal.hpp"

namespace qroof::described {
namespace {

using states::OperatorSum;
using Sites = std::vector<Index>;

constexpr std::array operator_keys{"pauli", "spin", "operator", "file"};

std::vector<std::string> term_keys(const Value& term, std::vector<std::string> keys) {
  keys.insert(keys.end(), operator_keys.begin(), operator_keys.end());
  keys.insert(keys.end(), {"along", "sites", "subsystems"});
  if (term.is(Node::Kind::map) && term.find("file"))
    keys.insert(keys.end(), {"variable", "imag", "index"});
  return keys;
}

std::optional<Value> listed_sites(const Value& term) {
  if (term.find("sites") && term.find("subsystems"))
    term.fail("'sites' and 'subsystems' mean the same: give one");
  return term.find("sites") ? term.find("sites") : term.find("subsystems");
}

bool is_placed(const Value& term) { return term.find("along") || listed_sites(term); }

Sites run_of_sites(Index start, Index width, Index site_count) {
  Sites sites;
  for (Index i = 0; i < width; ++i) sites.push_back((start + i) % site_count);
  return sites;
}

/// One operator of a term: a string of letters or a matrix, at each of its places.
class Placed {
 public:
  Placed(const Value& term, const Dims& dims) : term_(term), dims_(dims) {
    if (term.find("along") && listed_sites(term)) term.fail("give either 'along' or 'sites'");
  }

  /// `alone_on_each` puts a single letter without a place on every site.
  void read_letters(const Value& string, bool pauli, bool alone_on_each) {
    letters_ = string.text();
    const Index width = std::ssize(letters_);
    const bool everywhere = !is_placed(term_) && !(alone_on_each && width == 1);
    if (pauli) string.blame([&] { check_pauli_string(letters_, everywhere ? count() : width); });
    for (char& letter : letters_)
      letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    if (letters_.empty() || letters_.find_first_not_of("ixyz+-") != std::string::npos) {
      string.fail(fmt::format("'{}' is no string of spin operators: use i, x, y, z, + and -",
                              string.text()));
    }
    if (everywhere && width != count()) {
      string.fail(fmt::format("'{}' needs 'sites', 'along', or a letter for each of the {} sites",
                              string.text(), count()));
    }
    place(string, width);
    for (const Sites& sites : places_) {
      states::ProductTerm product = states::spin_product(dims_, letters_, sites);
      for (Index i = 0; pauli && i < width; ++i) {
        if (letters_[i] == 'i') continue;
        if (dims_[sites[i]] != 2) {
          string.fail(fmt::format("Pauli matrices do not fit a site of {} levels; use 'spin'",
                                  dims_[sites[i]]));
        }
        product.coefficient *= 2;
      }
      operators.push_back({.dims = dims_, .products = {std::move(product)}});
    }
  }

  void read_matrix(const Value& where, const std::shared_ptr<const Matrix>& matrix) {
    const Index size = matrix->rows();
    if (size != matrix->cols())
      where.fail(fmt::format("the operator is {} × {}, not square", size, matrix->cols()));
    if (!matrix->allFinite()) where.fail("the operator has an entry that is NaN or not finite");
    place(where, width_of(size));
    for (const Sites& sites : places_) {
      const Dims levels = levels_of(sites);
      if (total_dimension(levels) != size) {
        where.fail(fmt::format("a {0} × {0} operator does not fit sites of dims {1}", size,
                               format_dims(levels)));
      }
      if (std::set(sites.begin(), sites.end()).size() != sites.size())
        where.fail("a matrix acts on different sites, but one is listed twice");
      OperatorSum& placed = operators.emplace_back(OperatorSum{.dims = dims_});
      if (sites == run_of_sites(0, count(), count())) {
        placed.matrices.emplace_back(1, matrix);
      } else {
        placed.products = states::products_of(*matrix, dims_, sites);
      }
    }
  }

  /// The value of `key` for each place: one number for all, or a list.
  [[nodiscard]] std::vector<double> weights(const char* key, double min) const {
    const std::optional<Value> given = term_.find(key);
    std::vector<double> each(places_.size(), 1.0);
    if (!given) return each;
    const std::vector<Value> items = given->any_number();
    if (given->is(Node::Kind::list) && items.size() != each.size()) {
      given->fail(fmt::format("the term stands at {} places, but '{}' lists {} numbers",
                              each.size(), key, items.size()));
    }
    for (std::size_t i = 0; i < each.size(); ++i) each[i] = items[i % items.size()].real(min);
    return each;
  }

  /// The letters on each site at one place, in the order in which they multiply.
  [[nodiscard]] std::map<Index, std::string> words(std::size_t place) const {
    std::map<Index, std::string> on_site;
    for (std::size_t i = 0; i < letters_.size(); ++i) {
      if (letters_[i] != 'i') on_site[places_[place][i]] += letters_[i];
    }
    return on_site;
  }

  std::vector<OperatorSum> operators;  ///< one for each place

 private:
  [[nodiscard]] Index count() const { return std::ssize(dims_); }

  [[nodiscard]] Dims levels_of(const Sites& sites) const {
    Dims levels;
    for (const Index site : sites) levels.push_back(dims_[site]);
    return levels;
  }

  /// Unlike `subsystems`, this lets a site be named twice, as for the square of a spin.
  [[nodiscard]] Sites sites_in(const Value& list) const {
    const Index first = list.node().place.first_subsystem;
    Sites sites = list.integers(static_cast<double>(first));
    for (Index& site : sites) {
      if (site - first >= count()) {
        list.fail(fmt::format("there is no site {}: they count from {} to {}", site, first,
                              count() - 1 + first));
      }
      site -= first;
    }
    return sites;
  }

  /// Each list in a list of lists, or else the one list.
  [[nodiscard]] std::vector<Sites> groups_in(const Value& listed) const {
    if (listed.is(Node::Kind::matrix)) listed.fail("give the sites as lists, and not as an array");
    if (!is_nested(listed)) return {sites_in(listed)};
    std::vector<Sites> groups;
    for (const Value& group : listed.list()) groups.push_back(sites_in(group));
    return groups;
  }

  static bool is_nested(const Value& listed) {
    return listed.is(Node::Kind::list) && !listed.node().items.empty() &&
           listed.node().items[0].kind == Node::Kind::list;
  }

  /// How many sites a matrix acts on at once.
  [[nodiscard]] Index width_of(Index size) const {
    if (term_.find("along")) {
      Index width = 1;
      while (width < count() && total_dimension(levels_of(run_of_sites(0, width, count()))) < size)
        ++width;
      return width;
    }
    const std::optional<Value> listed = listed_sites(term_);
    const Sites first = listed ? groups_in(*listed)[0] : run_of_sites(0, count(), count());
    const bool on_each = dims_[first[0]] == size && !(listed && is_nested(*listed));
    return on_each ? 1 : std::ssize(first);
  }

  void place(const Value& where, Index width) {
    if (const auto listed = listed_sites(term_)) {
      places_ = groups_in(*listed);
      if (width == 1 && !is_nested(*listed)) {
        for (const Index site : Sites(std::exchange(places_, {})[0])) places_.push_back({site});
      }
      for (const Sites& sites : places_) {
        if (std::ssize(sites) == width) continue;
        listed->fail(fmt::format("the operator acts on {} site{} at once, but this names {}", width,
                                 width == 1 ? "" : "s", sites.size()));
      }
      return;
    }
    const std::optional<Value> along = term_.find("along");
    const bool ring = along && along->choice("lattice", {"chain", "ring"}) == 1;
    if (width > count())
      where.fail(fmt::format("'{}' is longer than {} sites", where.text(), count()));
    for (Index start = 0; start < (ring ? count() : count() + 1 - width); ++start)
      places_.push_back(run_of_sites(start, width, count()));
  }

  Value term_;
  const Dims& dims_;
  std::string letters_;
  std::vector<Sites> places_;
};

std::shared_ptr<const Matrix> written_operator(const Value& written) {
  return written.node().matrix ? written.node().matrix
                               : std::make_shared<const Matrix>(written.matrix());
}

/// One for each string of a list, or each matrix in a file of jumps.
std::vector<Placed> read_placed(const Value& term, const Dims& dims, bool is_jump,
                                MatrixFiles& files, Recipe& recipe) {
  if (std::count_if(operator_keys.begin(), operator_keys.end(),
                    [&](const char* key) { return term.find(key).has_value(); }) != 1) {
    term.fail("give one of 'pauli', 'spin', 'operator' and 'file'");
  }
  std::vector<Placed> all;
  const auto add_matrix = [&](const Value& where, std::shared_ptr<const Matrix> matrix) {
    if (!is_jump) {
      where.blame([&] { check_hamiltonian(*matrix); });
      if (*matrix != matrix->adjoint())
        matrix = std::make_shared<const Matrix>(0.5 * (*matrix + matrix->adjoint()));
      // A file of the wrong size must not pass for a field on every site.
      if (!is_placed(term) && matrix->rows() != total_dimension(dims)) {
        where.fail(fmt::format("this term has dimension {}, not {}, and no 'sites' or 'along'",
                               matrix->rows(), total_dimension(dims)));
      }
    }
    all.emplace_back(term, dims).read_matrix(where, matrix);
  };
  if (const auto written = term.find("operator")) {
    add_matrix(*written, written_operator(*written));
  } else if (term.find("file")) {
    if (!is_jump) only_member(files.operators(term), term);
    for (const StoredMatrix& stored : files.operators(term)) {
      add_matrix(term, stored.matrix);
      recipe.depend_on(stored);
    }
  } else {
    const bool pauli = term.find("pauli").has_value();
    for (const Value& string : term.at(pauli ? "pauli" : "spin").one_or_more())
      all.emplace_back(term, dims).read_letters(string, pauli, is_jump);
  }
  return all;
}

/// The weight of each product of letters in a Hamiltonian, less that of its adjoint.
class AdjointBalance {
 public:
  void add(const Value& term, const std::map<Index, std::string>& words, double weight) {
    std::map<Index, std::string> adjoint;
    for (const auto& [site, word] : words) {
      for (const char letter : word)
        adjoint[site].insert(0, 1, letter == '+' ? '-' : letter == '-' ? '+' : letter);
    }
    if (adjoint == words) return;
    Excess& excess = excesses_.try_emplace(std::min(words, adjoint), term).first->second;
    excess.net += words < adjoint ? weight : -weight;
    excess.gross += std::abs(weight);
  }

  void require_hermitian() const {
    constexpr double rounding_of_weights = 1e-14;
    for (const auto& [words, excess] : excesses_) {
      if (std::abs(excess.net) <= rounding_of_weights * excess.gross) continue;
      excess.term.fail(
          "the Hamiltonian is not Hermitian: this term needs its adjoint with the same "
          "coefficient, as in [+-, -+]");
    }
  }

 private:
  struct Excess {
    explicit Excess(Value first) : term(std::move(first)) {}
    Value term;
    double net = 0;
    double gross = 0;
  };
  std::map<std::map<Index, std::string>, Excess> excesses_;
};

/// Terms have names of the user's choice, so a map under such a key is a term of that name.
bool is_one_term(const Value& map) {
  return std::any_of(operator_keys.begin(), operator_keys.end(), [&](const char* key) {
    return map.find(key) && !map.at(key).is(Node::Kind::map);
  });
}

}  // namespace

HamiltonianTerms::HamiltonianTerms(const Value& hamiltonian) {
  const std::vector<Node>& items = hamiltonian.node().items;
  if (hamiltonian.is(Node::Kind::scalar)) {
    add_short_form(hamiltonian, "file");
  } else if (hamiltonian.is(Node::Kind::map) && is_one_term(hamiltonian)) {
    add(hamiltonian);
  } else if (hamiltonian.is(Node::Kind::map)) {
    for (const Value& term : hamiltonian.entries()) {
      if (!term.is(Node::Kind::scalar)) {
        add(term);
        continue;
      }
      Node& full =
          *long_forms_.emplace_back(std::make_unique<Node>(Node{.place = term.node().place}));
      full.set("pauli", Node::scalar(term.node().key, term.node().place));
      full.set("coefficient", term.node());
      add(term.with(full));
    }
  } else if (hamiltonian.is(Node::Kind::list) &&
             (items.empty() || items[0].kind == Node::Kind::map)) {
    for (const Value& term : hamiltonian.list()) add(term);
  } else {
    add_short_form(hamiltonian, "operator");
  }
  if (terms_.empty()) hamiltonian.fail("the Hamiltonian has no term");
}

void HamiltonianTerms::add(const Value& term) {
  term.allow("Hamiltonian term key", term_keys(term, {"coefficient"}));
  terms_.push_back(term);
}

void HamiltonianTerms::add_short_form(const Value& term, const std::string& key) {
  Node& full = *long_forms_.emplace_back(std::make_unique<Node>(Node{.place = term.node().place}));
  full.set(key, term.node());
  add(term.with(full));
}

bool HamiltonianTerms::need_sites() const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [](const Value& term) { return term.find("spin") || is_placed(term); });
}

bool HamiltonianTerms::have_pauli_strings() const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [](const Value& term) { return term.find("pauli") && !is_placed(term); });
}

Dims HamiltonianTerms::implied_dims(MatrixFiles& files) const {
  for (const Value& term : terms_) {
    if (!term.find("pauli") || is_placed(term)) continue;
    Dims qubits(term.at("pauli").one_or_more()[0].text().size(), 2);
    return qubits;
  }
  const Value& first = terms_[0];
  if (first.find("file")) return {only_member(files.operators(first), first).matrix->rows()};
  if (!first.find("operator")) first.fail("give one of 'pauli', 'spin', 'operator' and 'file'");
  return {written_operator(first.at("operator"))->rows()};
}

OperatorSum HamiltonianTerms::sum(const Dims& dims, MatrixFiles& files, Recipe& recipe) const {
  // Its square must still be finite.
  constexpr double largest_norm = 1e150;
  OperatorSum total{.dims = dims};
  AdjointBalance balance;
  for (const Value& term : terms_) {
    for (const Placed& placed : read_placed(term, dims, false, files, recipe)) {
      const std::vector<double> weights = placed.weights("coefficient", -Value::unbounded);
      for (std::size_t i = 0; i < weights.size(); ++i) {
        if (!(std::abs(weights[i]) < largest_norm)) term.fail("the coefficient is too large");
        total.add(placed.operators[i], weights[i]);
        const std::map<Index, std::string> words = placed.words(i);
        const int paulis = term.find("pauli") ? static_cast<int>(words.size()) : 0;
        balance.add(term, words, std::ldexp(weights[i], paulis));
      }
    }
  }
  balance.require_hermitian();
  return total;
}

std::vector<OperatorSum> read_jumps(const Value& jump, MatrixFiles& files, Recipe& recipe) {
  jump.allow("jump key", term_keys(jump, {"rate", "collective"}));
  std::vector<OperatorSum> jumps;
  for (const Placed& placed : read_placed(jump, recipe.dims, true, files, recipe)) {
    const std::vector<double> rates = placed.weights("rate", 0);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (i == 0 || !jump.flag("collective")) jumps.push_back({.dims = recipe.dims});
      jumps.back().add(placed.operators[i], std::sqrt(rates[i]));
    }
  }
  std::erase_if(jumps, [](const OperatorSum& sum) { return sum.norm_bound() == 0; });
  return jumps;
}

}  // namespace qroof::described
