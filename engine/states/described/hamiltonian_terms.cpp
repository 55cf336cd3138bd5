// The keys of the family `thermal`: a Hamiltonian as a sum of Pauli terms and files.
#include <fmt/core.h>

#include "engine/states/described/recipe.hpp"
#include "engine/states/families.hpp"
#include "engine/states/thermal.hpp"

namespace qroof::described {
namespace {

class HamiltonianReader {
 public:
  HamiltonianReader(const Value& state, MatrixFiles& files) : stored_(files) {
    if (const auto n = state.find("n")) {
      qubits_ = n->integer(1);
      require_dimension(*n, total_dimension(n->blame([&] { return equal_dims(qubits_); })));
    }
    const Value hamiltonian = state.at("hamiltonian");
    if (hamiltonian.is(Node::Kind::scalar)) {
      Node source{.place = hamiltonian.node().place};
      source.set("file", hamiltonian.node());
      add_file(hamiltonian.with(source));
    } else if (hamiltonian.find("file") || hamiltonian.find("pauli")) {
      add_term(hamiltonian);
    } else {
      for (const Value& term : hamiltonian.entries()) add_term(term);
    }
    if (terms_.empty() && files_.empty()) hamiltonian.fail("the Hamiltonian has no term");
  }

  [[nodiscard]] Recipe recipe(double temperature) {
    recipe_.dims = qubits_ > 0 ? equal_dims(qubits_) : Dims();
    recipe_.build = [temperature, terms = terms_, files = files_,
                     d = recipe_.dimension](Warnings&) {
      Matrix h = terms.empty() ? Matrix(Matrix::Zero(d, d)) : pauli_sum(terms);
      for (const auto& [coefficient, stored] : files) h += coefficient * *stored->matrix;
      return thermal_state(h, temperature);
    };
    return recipe_;
  }

 private:
  static double coefficient_of(const Value& term) {
    return term.find("coefficient") ? term.at("coefficient").real() : 1;
  }

  void require_dimension(const Value& term, Index dimension) {
    if (recipe_.dimension != 0 && dimension != recipe_.dimension) {
      term.fail(fmt::format("this term has dimension {}, not {}", dimension, recipe_.dimension));
    }
    recipe_.dimension = dimension;
  }

  void add_term(const Value& term) {
    if (term.is(Node::Kind::scalar)) return add_string(term, term.real(), term.node().key);
    if (term.find("file")) return add_file(term);
    term.allow("Hamiltonian term key", {"pauli", "along", "coefficient", "file"});
    const double coefficient = coefficient_of(term);
    for (const Value& letters : term.at("pauli").one_or_more()) {
      if (const auto along = term.find("along")) {
        add_shifts(letters, coefficient, *along);
      } else {
        add_string(letters, coefficient, letters.text());
      }
    }
  }

  void add_file(const Value& term) {
    term.allow("Hamiltonian file key", {"file", "variable", "imag", "index", "coefficient"});
    const StoredMatrix& stored = only_member(stored_.operators(term), term);
    term.blame([&] { check_hamiltonian(*stored.matrix); });
    require_dimension(term, stored.matrix->rows());
    files_.emplace_back(coefficient_of(term), &stored);
    recipe_.depend_on(stored);
  }

  void add_string(const Value& where, double coefficient, const std::string& letters) {
    if (qubits_ == 0) qubits_ = static_cast<Index>(letters.size());
    where.blame([&] {
      check_pauli_string(letters, qubits_);
      require_dimension(where, total_dimension(equal_dims(qubits_)));
    });
    terms_.push_back({coefficient, letters});
  }

  /// The string at each position of an open chain or a ring.
  void add_shifts(const Value& pattern, double coefficient, const Value& along) {
    const bool ring = along.choice("lattice", {"chain", "ring"}) == 1;
    const std::string& letters = pattern.text();
    const auto n = static_cast<std::size_t>(qubits_);
    if (n == 0) along.fail("a chain or ring needs 'n', the number of qubits, in the state");
    if (letters.size() > n) pattern.fail(fmt::format("'{}' is longer than {} qubits", letters, n));
    pattern.blame([&] { check_pauli_string(letters, static_cast<Index>(letters.size())); });
    for (std::size_t start = 0; start < (ring ? n : n + 1 - letters.size()); ++start) {
      std::string shifted(n, 'I');
      for (std::size_t i = 0; i < letters.size(); ++i) shifted[(start + i) % n] = letters[i];
      terms_.push_back({coefficient, shifted});
    }
  }

  MatrixFiles& stored_;
  Index qubits_ = 0;
  std::vector<PauliTerm> terms_;
  std::vector<std::pair<double, const StoredMatrix*>> files_;
  Recipe recipe_;
};

}  // namespace

Recipe read_thermal_state(const Value& state, MatrixFiles& files) {
  return HamiltonianReader(state, files).recipe(state.at("temperature").real(0));
}

}  // namespace qroof::described
