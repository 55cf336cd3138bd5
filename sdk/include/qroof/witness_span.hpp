// When only some expectation values were measured, a witness is of use only as a sum of their
// operators and the identity. The engine then adds this fact to the subject, whose state is just
// one of those that fit, and the solution's witness is such a sum.
//
// A prover may ignore it. The engine then takes the best such sum below the witness that it gets.
#pragma once

#include <algorithm>
#include <qroof/prover.hpp>
#include <vector>

namespace qroof::inline sdk::facts {

inline constexpr const char* witness_in_span_name = "witness-in-span";

/// The operators are Hermitian, r × r and in the subject's basis.
inline Fact witness_in_span(const std::vector<Matrix>& operators) {
  Fact fact{.name = witness_in_span_name};
  for (const Matrix& a : operators) {
    fact.numbers.insert(fact.numbers.end(), as_doubles(a.data()),
                        as_doubles(a.data()) + 2 * a.size());
  }
  return fact;
}

inline bool wants_witness_in_span(const Subject& subject) {
  return std::any_of(subject.facts.begin(), subject.facts.end(),
                     [](const Fact& fact) { return fact.name == witness_in_span_name; });
}

/// The identity and those operators; none if any witness will do.
inline std::vector<Matrix> read_witness_span(const Subject& subject) {
  const Index r = subject.rank();
  std::vector<Matrix> operators;
  for (const Fact& fact : subject.facts_named(witness_in_span_name)) {
    operators.emplace_back(Matrix::Identity(r, r));
    for (Index at = 0; at + 2 * r * r <= std::ssize(fact.numbers); at += 2 * r * r) {
      operators.emplace_back(ConstMatrixView(as_complex(fact.numbers.data() + at), r, r));
    }
  }
  return operators;
}

}  // namespace qroof::inline sdk::facts
