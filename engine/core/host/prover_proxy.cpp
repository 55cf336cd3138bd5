#include <fmt/core.h>

#include <exception>
#include <mutex>
#include <qroof/detail/export.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/library.hpp"
#include "engine/core/host/proxies.hpp"

namespace qroof {
namespace {

/// A Subject behind the plain-data table. It holds an exception until the plugin has returned.
class SubjectBridge {
 public:
  explicit SubjectBridge(const Subject& subject) : subject_(subject) {
    for (const Fact& fact : subject.facts) facts_.push_back(detail::plain_fact(fact));
    for (const qroof_fact& fact : facts_) pointers_.push_back(&fact);
    plain = {.size = sizeof plain,
             .parties = std::ssize(subject.dims),
             .dims = subject.dims.data(),
             .rank = subject.rank(),
             .dimension = subject.basis.rows(),
             .eigenvalues = subject.eigenvalues.data(),
             .basis = as_doubles(subject.basis.data()),
             .fact_count = std::ssize(pointers_),
             .facts = pointers_.data(),
             .context = this,
             .evaluate = evaluate,
             .progress = progress,
             .bound_witness = bound_witness};
  }

  [[nodiscard]] qroof_proof_sink sink() {
    return {sizeof(qroof_proof_sink), this, take_proof, take_violators};
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  qroof_subject plain{};
  Outcome outcome;

 private:
  template <class Call>
  static bool attempt(void* context, Call call) noexcept {
    auto& self = *static_cast<SubjectBridge*>(context);
    try {
      call(self);
      return true;
    } catch (...) {
      const std::lock_guard lock(self.mutex_);
      if (!self.failure_) self.failure_ = std::current_exception();
      return false;
    }
  }

  static std::int32_t evaluate(void* context, std::int64_t count, const double* psi,
                               double* values) {
    const bool done = attempt(context, [&](SubjectBridge& self) {
      RealVectorView(values, count) =
          self.subject_.evaluate(ConstMatrixView(as_complex(psi), count, self.plain.dimension));
    });
    return done ? 0 : 1;
  }

  static std::int32_t progress(void* context, double bound) {
    bool go_on = false;
    attempt(context, [&](SubjectBridge& self) {
      go_on = !self.subject_.progress || self.subject_.progress(bound);
    });
    return go_on ? 1 : 0;
  }

  static std::int32_t bound_witness(void* context, std::int64_t rank, const double* factor,
                                    double* witness, std::int32_t* found) {
    const bool done = attempt(context, [&](SubjectBridge& self) {
      const Index d = self.plain.dimension;
      const auto& tangent = self.subject_.bound_witness;
      const Matrix w = tangent ? tangent(ConstMatrixView(as_complex(factor), rank, d)) : Matrix();
      detail::hand_over_witness(w, d, witness, found);
    });
    return done ? 0 : 1;
  }

  static void take_proof(void* context, const double* witness, std::int64_t count,
                         const double* certificate) {
    attempt(context, [&](SubjectBridge& self) {
      self.outcome.witness = ConstMatrixView(as_complex(witness), self.plain.rank, self.plain.rank);
      self.outcome.certificate.assign(certificate, certificate + count);
    });
  }

  static void take_violators(void* context, std::int64_t count, const double* coordinates) {
    attempt(context, [&](SubjectBridge& self) {
      self.outcome.violators = ConstMatrixView(as_complex(coordinates), count, self.plain.rank);
    });
  }

  const Subject& subject_;
  std::vector<qroof_fact> facts_;
  std::vector<const qroof_fact*> pointers_;
  std::mutex mutex_;
  std::exception_ptr failure_;
};

class ProverProxy final : public Prover {
 public:
  ProverProxy(std::shared_ptr<const LoadedLibrary> library, const Arguments& arguments)
      : library_(std::move(library)),
        table_(*static_cast<const qroof_prover_table*>(find_in(*library_->table, QROOF_PROVER))) {
    ErrorText error;
    self_ = table_.create(arguments.table().data(), &error);
    if (self_ == nullptr) {
      throw InputError(fmt::format("{} refuses: {}", library_->label(), error.str()));
    }
  }
  ProverProxy(const ProverProxy&) = delete;
  ProverProxy& operator=(const ProverProxy&) = delete;
  ~ProverProxy() override { table_.destroy(self_); }

  double accept(const Subject& subject) override {
    SubjectBridge bridge(subject);
    ErrorText error;
    double priority = 0;
    conclude(table_.accepts(self_, &bridge.plain, &priority, &error), bridge, error);
    return priority;
  }

  Outcome prove(const Subject& subject, const Solution& solution) override {
    SubjectBridge bridge(subject);
    const qroof_solution plain{.size = sizeof plain,
                               .value = solution.value,
                               .accuracy = solution.accuracy,
                               .seed = solution.seed,
                               .members = solution.weights.size(),
                               .weights = solution.weights.data(),
                               .coordinates = as_doubles(solution.coordinates.data()),
                               .witness = as_doubles(solution.witness.data()),
                               .may_descend = solution.may_descend ? 1 : 0};
    const qroof_proof_sink sink = bridge.sink();
    ErrorText error;
    conclude(table_.prove(self_, &bridge.plain, &plain, &sink, &error), bridge, error);
    return std::move(bridge.outcome);
  }

  double check(const Subject& subject, const Matrix& witness,
               const Certificate& certificate) override {
    if (witness.rows() != subject.rank() || witness.cols() != subject.rank()) {
      throw Decline("the witness is not rank × rank");
    }
    SubjectBridge bridge(subject);
    ErrorText error;
    double slack = -std::numeric_limits<double>::infinity();
    conclude(table_.check(self_, &bridge.plain, as_doubles(witness.data()), std::ssize(certificate),
                          certificate.data(), &slack, &error),
             bridge, error);
    return slack;
  }

 private:
  void conclude(std::int32_t code, const SubjectBridge& bridge, const ErrorText& error) const {
    bridge.rethrow();
    if (code == 2) throw Decline(error.str());
    if (code != 0) throw ComputeError(fmt::format("{} failed: {}", library_->label(), error.str()));
  }

  std::shared_ptr<const LoadedLibrary> library_;
  const qroof_prover_table& table_;
  void* self_ = nullptr;
};

}  // namespace

std::unique_ptr<Prover> make_prover(std::shared_ptr<const LoadedLibrary> library,
                                    const Arguments& arguments) {
  return std::make_unique<ProverProxy>(std::move(library), arguments);
}

}  // namespace qroof
