#include "engine/core/host/proxies.hpp"

#include <fmt/core.h>

#include <cmath>
#include <exception>
#include <qroof/detail/export.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/direct_problem.hpp"
#include "engine/core/host/library.hpp"

namespace qroof {
namespace {

class MeasureProxy final : public Measure {
 public:
  MeasureProxy(std::shared_ptr<const LoadedLibrary> library, const Dims& dims,
               const Arguments& arguments)
      : library_(std::move(library)), table_(*library_->table->measure) {
    ErrorText error;
    self_ = table_.create(dims.data(), static_cast<std::int64_t>(dims.size()),
                          arguments.table().data(), &error);
    if (self_ == nullptr) {
      throw InputError(
          fmt::format("{} refuses dims {}: {}", library_->label(), format_dims(dims), error.str()));
    }
  }
  MeasureProxy(const MeasureProxy&) = delete;
  MeasureProxy& operator=(const MeasureProxy&) = delete;
  ~MeasureProxy() override { table_.destroy(self_); }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    ErrorText error;
    if (table_.evaluate(
            self_, psi.rows(), psi.cols(), as_doubles(psi.data()), width_, values.data(),
            gradients != nullptr ? as_doubles(gradients->data()) : nullptr, &error) != 0) {
      fail(error);
    }
  }

  [[nodiscard]] Smoothing smoothing() const override {
    double power = 0;
    std::int32_t own = 0;
    if (table_.smoothing != nullptr) table_.smoothing(self_, &power, &own);
    if (power != 0 && !(power >= 1 && power <= 16)) {
      throw InputError(library_->label() + " declares a smoothing power outside 1 to 16");
    }
    return {power, own != 0};
  }

  void set_smoothing_width(double width) override { width_ = width; }

  Bounds bounds(ConstMatrixView factor) override {
    Bounds bounds;
    ErrorText error;
    if (table_.bounds != nullptr &&
        table_.bounds(self_, factor.rows(), factor.cols(), as_doubles(factor.data()), &bounds.lower,
                      &bounds.upper, &error) != 0) {
      fail(error);
    }
    return bounds;
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    const auto* table =
        static_cast<const qroof_facts_table*>(find_in(*library_->table, QROOF_FACTS));
    std::vector<Fact> facts;
    if (table == nullptr || !QROOF_HAS_FIELD(qroof_facts_table, table, list)) return facts;
    const auto take = [](void* list, const qroof_fact* fact) noexcept {
      static_cast<std::vector<Fact>*>(list)->push_back(detail::fact_from(*fact));
    };
    ErrorText error;
    if (table->list(self_, take, &facts, &error) != 0) fail(error);
    return facts;
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    const auto* table = static_cast<const qroof_bound_witness_table*>(
        find_in(*library_->table, QROOF_BOUND_WITNESS));
    if (table == nullptr || !QROOF_HAS_FIELD(qroof_bound_witness_table, table, witness)) return {};
    Matrix witness(factor.cols(), factor.cols());
    std::int32_t found = 0;
    ErrorText error;
    if (table->witness(self_, factor.rows(), factor.cols(), as_doubles(factor.data()),
                       as_doubles(witness.data()), &found, &error) != 0) {
      fail(error);
    }
    return found != 0 ? witness : Matrix();
  }

 private:
  [[noreturn]] void fail(const ErrorText& error) const {
    throw ComputeError(fmt::format("{} failed: {}", library_->label(), error.str()));
  }

  std::shared_ptr<const LoadedLibrary> library_;
  const qroof_measure_table& table_;
  void* self_ = nullptr;
  double width_ = 0;
};

/// A Problem behind the plain-data table. It holds an exception until the plugin has returned.
struct ProblemBridge {
  Problem& problem;
  Index rows;
  Index rank;
  DirectProblem* direct = dynamic_cast<DirectProblem*>(&problem);
  std::exception_ptr failure{};

  template <class Call>
  static bool attempt(void* context, const double* u, Call call) noexcept {
    auto& bridge = *static_cast<ProblemBridge*>(context);
    try {
      return !bridge.failure &&
             call(bridge, ConstMatrixView(as_complex(u), bridge.rows, bridge.rank));
    } catch (...) {
      bridge.failure = std::current_exception();
      return false;
    }
  }

  static std::int32_t evaluate(void* context, const double* u, double* value, double* slope) {
    const bool done = attempt(context, u, [&](ProblemBridge& b, ConstMatrixView point) {
      MatrixView slopes(as_complex(slope), b.rows, b.rank);
      if (b.direct != nullptr) {
        *value = b.direct->evaluate_view(point, slope != nullptr ? &slopes : nullptr);
        return true;
      }
      Matrix gradient;
      *value = b.problem.evaluate(point, slope != nullptr ? &gradient : nullptr);
      if (slope != nullptr) slopes = gradient;
      return true;
    });
    return done ? 0 : 1;
  }

  static std::int32_t progress(void* context, std::int64_t iteration, double value,
                               const double* u) {
    const bool go_on = attempt(context, u, [&](ProblemBridge& b, ConstMatrixView point) {
      return b.direct != nullptr ? b.direct->progress_view(iteration, value, point)
                                 : b.problem.progress(iteration, value, point);
    });
    return go_on ? 1 : 0;
  }
};

class OptimizerProxy final : public Optimizer {
 public:
  OptimizerProxy(std::shared_ptr<const LoadedLibrary> library, const Arguments& arguments)
      : library_(std::move(library)), table_(*library_->table->optimizer) {
    ErrorText error;
    self_ = table_.create(arguments.table().data(), &error);
    if (self_ == nullptr) refuse(error);
  }
  OptimizerProxy(const OptimizerProxy&) = delete;
  OptimizerProxy& operator=(const OptimizerProxy&) = delete;
  ~OptimizerProxy() override { table_.destroy(self_); }

  Stop minimize(Problem& problem, const StopCriteria& stop, Matrix& u) override {
    ProblemBridge bridge{problem, u.rows(), u.cols()};
    const qroof_problem posed{sizeof posed,
                              u.rows(),
                              u.cols(),
                              problem.eigenvalues().data(),
                              problem.smoothing_width(),
                              &bridge,
                              ProblemBridge::evaluate,
                              ProblemBridge::progress};
    const qroof_stop_criteria criteria{sizeof criteria, stop.max_iterations, stop.value_tolerance,
                                       stop.gradient_tolerance, stop.step_tolerance};
    std::int32_t reason = QROOF_STOP_NO_DESCENT;
    ErrorText error;
    const std::int32_t code =
        table_.minimize(self_, &posed, &criteria, as_doubles(u.data()), &reason, &error);
    if (bridge.failure) std::rethrow_exception(bridge.failure);
    if (code == 2) refuse(error);
    if (code != 0) throw ComputeError(fmt::format("{} failed: {}", library_->label(), error.str()));
    return static_cast<Stop>(reason);
  }

 private:
  [[noreturn]] void refuse(const ErrorText& error) const {
    throw InputError(fmt::format("{} refuses: {}", library_->label(), error.str()));
  }

  std::shared_ptr<const LoadedLibrary> library_;
  const qroof_optimizer_table& table_;
  void* self_ = nullptr;
};

}  // namespace

std::unique_ptr<Measure> make_measure(std::shared_ptr<const LoadedLibrary> library,
                                      const Dims& dims, const Arguments& arguments) {
  return std::make_unique<MeasureProxy>(std::move(library), dims, arguments);
}

std::unique_ptr<Optimizer> make_optimizer(std::shared_ptr<const LoadedLibrary> library,
                                          const Arguments& arguments) {
  return std::make_unique<OptimizerProxy>(std::move(library), arguments);
}

}  // namespace qroof
