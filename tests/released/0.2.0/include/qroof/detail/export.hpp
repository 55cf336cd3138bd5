// Puts a Measure or Optimizer class behind the plain-data tables of abi.h.
#pragma once

#include <qroof/abi.h>

#include <cmath>
#include <cstdio>
#include <cstring>
#include <list>
#include <memory>
#include <qroof/host.hpp>
#include <qroof/measure.hpp>
#include <qroof/optimizer.hpp>
#include <type_traits>

namespace qroof::inline sdk::detail {

template <class Call>
std::int32_t guarded(qroof_error* error, Call call) noexcept {
  const auto fail = [&](const char* what, std::int32_t code) {
    std::snprintf(error->text, sizeof error->text, "%s", what);
    return code;
  };
  try {
    call();
    return 0;
  } catch (const std::invalid_argument& refusal) {
    return fail(refusal.what(), 2);
  } catch (const std::exception& failure) {
    return fail(failure.what(), 1);
  } catch (...) {
    return fail("it threw something that is no std::exception", 1);
  }
}

template <class Class, class Base>
void* create(const Dims& dims, const qroof_argument* arguments, qroof_error* error) noexcept {
  Base* made = nullptr;
  guarded(error, [&] {
    if constexpr (std::is_constructible_v<Class, const Setup&>) {
      const auto info = Class::info();
      made = std::make_unique<Class>(Setup(dims, info.parameters, arguments)).release();
    } else {
      made = std::make_unique<Class>().release();
    }
  });
  return made;
}

/// The entry table, with the text that it points into.
template <class Info>
struct Description {
  Info info;
  std::vector<qroof_parameter> parameters;
  std::vector<const qroof_parameter*> pointers;
  qroof_plugin plugin{};

  explicit Description(Info declared) : info(std::move(declared)) {
    for (const Parameter& p : info.parameters) {
      parameters.push_back({sizeof(qroof_parameter), static_cast<std::uint32_t>(p.type),
                            p.name.c_str(), p.default_value.c_str(), p.help.c_str(), p.min, p.max});
    }
    for (const qroof_parameter& p : parameters) pointers.push_back(&p);
    plugin.abi_version = QROOF_ABI_VERSION;
    plugin.size = sizeof(qroof_plugin);
    plugin.name = info.name.c_str();
    plugin.alias = info.alias.c_str();
    plugin.summary = info.summary.c_str();
    plugin.description = info.description.c_str();
    plugin.parameter_count = static_cast<std::int64_t>(pointers.size());
    plugin.parameters = pointers.data();
  }
};

/// A measure class says that its gradient is approximate with a member of this name.
template <class Class>
concept UsesFiniteDifferences = Class::uses_finite_differences;

/// A measure, with the functions of its facts, which must live as long.
struct HeldMeasure {
  std::unique_ptr<Measure> measure;
  std::list<Fact> facts{};

  static Measure& of(void* self) { return *static_cast<HeldMeasure*>(self)->measure; }
};

/// It points into `fact`.
inline qroof_fact plain_fact(const Fact& fact) {
  const auto call = [](const void* context, double x) noexcept -> double {
    try {
      return static_cast<const Fact*>(context)->function(x);
    } catch (...) {
      return NAN;
    }
  };
  return {sizeof(qroof_fact),
          fact.name.c_str(),
          std::ssize(fact.numbers),
          fact.numbers.data(),
          fact.function ? +call : nullptr,
          &fact};
}

inline Fact fact_from(const qroof_fact& plain) {
  Fact fact{plain.name, {plain.numbers, plain.numbers + plain.count}};
  if (plain.function != nullptr) {
    fact.function = [call = plain.function, context = plain.context](double x) {
      return call(context, x);
    };
  }
  return fact;
}

inline const void* find_in_measure(const char* name) {
  static constexpr qroof_facts_table facts{
      sizeof(qroof_facts_table),
      [](void* self, void (*take)(void*, const qroof_fact*), void* context, qroof_error* error) {
        return guarded(error, [&] {
          auto& held = *static_cast<HeldMeasure*>(self);
          for (Fact& fact : held.measure->declared_facts()) {
            const qroof_fact plain = plain_fact(held.facts.emplace_back(std::move(fact)));
            take(context, &plain);
          }
        });
      }};
  return std::strcmp(name, QROOF_FACTS) == 0 ? &facts : nullptr;
}

template <class Class>
struct MeasureExport : Description<MeasureInfo> {
  qroof_measure_table table{};

  MeasureExport() : Description(Class::info()) {
    table.size = sizeof table;
    if (info.nonnegative) table.flags |= QROOF_MEASURE_NONNEGATIVE;
    if (info.local_unitary_invariant) table.flags |= QROOF_MEASURE_LOCAL_UNITARY_INVARIANT;
    if (UsesFiniteDifferences<Class>) table.flags |= QROOF_MEASURE_FINITE_DIFFERENCES;
    table.systems = static_cast<std::uint32_t>(info.systems);
    table.create = [](const std::int64_t* dims, std::int64_t parties,
                      const qroof_argument* arguments, qroof_error* error) {
      std::unique_ptr<Measure> made(static_cast<Measure*>(
          create<Class, Measure>(Dims(dims, dims + parties), arguments, error)));
      void* held = nullptr;
      if (made) guarded(error, [&] { held = new HeldMeasure{std::move(made)}; });
      return held;
    };
    table.destroy = [](void* self) { delete static_cast<HeldMeasure*>(self); };
    table.smoothing = [](void* self, double* power, std::int32_t* own) {
      qroof_error ignored;
      guarded(&ignored, [&] {
        const Smoothing smoothing = HeldMeasure::of(self).smoothing();
        *power = smoothing.power;
        *own = smoothing.own ? 1 : 0;
      });
    };
    table.evaluate = [](void* self, std::int64_t count, std::int64_t dimension, const double* psi,
                        double width, double* values, double* gradients, qroof_error* error) {
      return guarded(error, [&] {
        MatrixView gradient_view(as_complex(gradients), count, dimension);
        auto& measure = HeldMeasure::of(self);
        measure.set_smoothing_width(width);
        measure.evaluate({as_complex(psi), count, dimension}, {values, count},
                         gradients != nullptr ? &gradient_view : nullptr);
      });
    };
    table.bounds = [](void* self, std::int64_t rank, std::int64_t dimension, const double* factor,
                      double* lower, double* upper, qroof_error* error) {
      return guarded(error, [&] {
        const Bounds b = HeldMeasure::of(self).bounds({as_complex(factor), rank, dimension});
        *lower = b.lower;
        *upper = b.upper;
      });
    };
    plugin.measure = &table;
    plugin.find = find_in_measure;
  }
};

/// The engine's problem, as the class that optimizers are written against.
class ForeignProblem final : public Problem {
 public:
  explicit ForeignProblem(const qroof_problem& problem) : problem_(problem) {}

  double evaluate(const Matrix& u, Matrix* gradient) override {
    require_shape(u);
    if (gradient != nullptr) gradient->resize(u.rows(), u.cols());
    double value = 0;
    if (problem_.evaluate(problem_.context, as_doubles(u.data()), &value,
                          gradient != nullptr ? as_doubles(gradient->data()) : nullptr) != 0) {
      throw std::runtime_error("the convex sum could not be evaluated");
    }
    return value;
  }
  bool progress(Index iteration, double value, const Matrix& u) override {
    require_shape(u);
    return problem_.progress(problem_.context, iteration, value, as_doubles(u.data())) != 0;
  }
  [[nodiscard]] ConstRealVectorView eigenvalues() const override {
    return {problem_.eigenvalues, problem_.rank};
  }
  [[nodiscard]] double smoothing_width() const override { return problem_.smoothing_width; }

  void require_shape(const Matrix& u) const {
    if (u.rows() != problem_.rows || u.cols() != problem_.rank) {
      throw std::length_error("U must keep the shape of the start");
    }
  }

 private:
  const qroof_problem& problem_;
};

template <class Class>
struct OptimizerExport : Description<OptimizerInfo> {
  qroof_stop_criteria default_stop{sizeof(qroof_stop_criteria), info.stop.max_iterations,
                                   info.stop.value_tolerance, info.stop.gradient_tolerance,
                                   info.stop.step_tolerance};
  qroof_optimizer_table table{};

  OptimizerExport() : Description(Class::info()) {
    table.size = sizeof table;
    table.default_stop = &default_stop;
    table.create = [](const qroof_argument* arguments, qroof_error* error) {
      return create<Class, Optimizer>({}, arguments, error);
    };
    table.destroy = [](void* self) { delete static_cast<Optimizer*>(self); };
    table.minimize = [](void* self, const qroof_problem* problem, const qroof_stop_criteria* stop,
                        double* u, std::int32_t* reason, qroof_error* error) {
      return guarded(error, [&] {
        ForeignProblem foreign(*problem);
        MatrixView shared(as_complex(u), problem->rows, problem->rank);
        Matrix point = shared;
        const StopCriteria criteria{stop->max_iterations, stop->value_tolerance,
                                    stop->gradient_tolerance, stop->step_tolerance};
        const Stop why = static_cast<Optimizer*>(self)->minimize(foreign, criteria, point);
        foreign.require_shape(point);
        *reason = static_cast<std::int32_t>(why);
        shared = point;
      });
    };
    plugin.optimizer = &table;
  }
};

}  // namespace qroof::inline sdk::detail

#define QROOF_DETAIL_EXPORT(...)                                                                 \
  extern "C" [[gnu::visibility("default")]] const qroof_plugin* qroof_plugin_entry(              \
      const qroof_host* host) noexcept {                                                         \
    try {                                                                                        \
      [[maybe_unused]] static const qroof_host* const once = ::qroof::detail::host_table = host; \
      static const __VA_ARGS__ exported;                                                         \
      return &exported.plugin;                                                                   \
    } catch (...) {                                                                              \
      return nullptr;                                                                            \
    }                                                                                            \
  }

/// Makes a class with a static `info()` the plugin of this shared object.
#define QROOF_EXPORT_MEASURE(...) QROOF_DETAIL_EXPORT(::qroof::detail::MeasureExport<__VA_ARGS__>)
#define QROOF_EXPORT_OPTIMIZER(...) \
  QROOF_DETAIL_EXPORT(::qroof::detail::OptimizerExport<__VA_ARGS__>)
