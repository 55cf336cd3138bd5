// Puts a Prover class behind the plain-data table of abi.h.
#pragma once

#include <qroof/abi.h>

#include <cstring>
#include <qroof/detail/export.hpp>
#include <qroof/prover.hpp>

namespace qroof::inline sdk::detail {

/// It refers to `plain`.
inline Subject subject_from(const qroof_subject& plain) {
  Subject subject{.dims = Dims(plain.dims, plain.dims + plain.parties),
                  .eigenvalues = ConstRealVectorView(plain.eigenvalues, plain.rank),
                  .basis = ConstMatrixView(as_complex(plain.basis), plain.dimension, plain.rank)};
  for (Index i = 0; i < plain.fact_count; ++i) subject.facts.push_back(fact_from(*plain.facts[i]));
  subject.evaluate = [&plain](const Matrix& psi) {
    if (psi.cols() != plain.dimension) throw std::length_error("a state has a wrong dimension");
    RealVector values(psi.rows());
    if (plain.evaluate(plain.context, psi.rows(), as_doubles(psi.data()), values.data()) != 0) {
      throw std::runtime_error("the measure could not be evaluated");
    }
    return values;
  };
  subject.progress = [&plain](double bound) { return plain.progress(plain.context, bound) != 0; };
  return subject;
}

inline Solution solution_from(const qroof_solution& plain, Index rank) {
  return {.value = plain.value,
          .accuracy = plain.accuracy,
          .seed = plain.seed,
          .weights = ConstRealVectorView(plain.weights, plain.members),
          .coordinates = ConstMatrixView(as_complex(plain.coordinates), plain.members, rank),
          .witness = ConstMatrixView(as_complex(plain.witness), rank, rank),
          .may_descend = plain.may_descend != 0};
}

inline void hand_over(const Outcome& outcome, Index rank, const qroof_proof_sink& sink) {
  if (outcome.witness.size() > 0) {
    if (outcome.witness.rows() != rank || outcome.witness.cols() != rank) {
      throw std::length_error("the witness must be rank × rank");
    }
    sink.proved(sink.context, as_doubles(outcome.witness.data()), std::ssize(outcome.certificate),
                outcome.certificate.data());
  }
  if (outcome.violators.size() == 0) return;
  if (outcome.violators.cols() != rank) throw std::length_error("a violator has a wrong size");
  sink.violators(sink.context, outcome.violators.rows(), as_doubles(outcome.violators.data()));
}

template <class Class>
struct ProverExport : Description<ProverInfo> {
  static constexpr qroof_prover_table table{
      .size = sizeof(qroof_prover_table),
      .create = [](const qroof_argument* arguments,
                   qroof_error* error) { return create<Class, Prover>({}, arguments, error); },
      .destroy = [](void* self) { delete static_cast<Prover*>(self); },
      .accepts =
          [](void* self, const qroof_subject* subject, double* priority, qroof_error* error) {
            return guarded(error, [&] {
              *priority = static_cast<Prover*>(self)->accept(subject_from(*subject));
            });
          },
      .prove =
          [](void* self, const qroof_subject* subject, const qroof_solution* solution,
             const qroof_proof_sink* sink, qroof_error* error) {
            return guarded(error, [&] {
              hand_over(static_cast<Prover*>(self)->prove(subject_from(*subject),
                                                          solution_from(*solution, subject->rank)),
                        subject->rank, *sink);
            });
          },
      .check =
          [](void* self, const qroof_subject* subject, const double* witness, std::int64_t count,
             const double* certificate, double* slack, qroof_error* error) {
            return guarded(error, [&] {
              *slack = static_cast<Prover*>(self)->check(
                  subject_from(*subject),
                  ConstMatrixView(as_complex(witness), subject->rank, subject->rank),
                  {certificate, certificate + count});
            });
          }};

  ProverExport() : Description(Class::info()) {
    plugin.find = [](const char* name) -> const void* {
      return std::strcmp(name, QROOF_PROVER) == 0 ? &table : nullptr;
    };
  }
};

}  // namespace qroof::inline sdk::detail

#define QROOF_EXPORT_PROVER(...) QROOF_DETAIL_EXPORT(::qroof::detail::ProverExport<__VA_ARGS__>)
