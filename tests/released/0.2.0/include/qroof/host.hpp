// The engine's tuned linear algebra, at the machine's vector width whatever flags built the plugin:
//
//   qroof::multiply(u, b, psi);                              // psi = U B
//   qroof::multiply(u, g, s, qroof::Product::adjoint_a);     // S = U† G
#pragma once

#include <qroof/abi.h>

#include <qroof/types.hpp>
#include <stdexcept>

// The same table, for a program that links to the engine. A plugin never does.
#ifdef QROOF_LINKS_ENGINE
extern "C" const qroof_host* qroof_engine_kernels();
#else
extern "C" [[gnu::weak, gnu::visibility("default")]] const qroof_host* qroof_engine_kernels();
#endif

namespace qroof::inline sdk {

namespace detail {
/// Set when the plugin is loaded.
[[gnu::visibility("hidden")]] inline const qroof_host* host_table = nullptr;
}  // namespace detail

inline const qroof_host& host() {
  if (detail::host_table != nullptr) return *detail::host_table;
#ifndef QROOF_LINKS_ENGINE
  if (&qroof_engine_kernels == nullptr) {
    throw std::logic_error("qroof's kernels need a loaded plugin, or a link to qroof::core");
  }
#endif
  return *qroof_engine_kernels();
}

/// A table that the engine offers by name, or null if this engine is too old to have it.
template <class Table>
const Table* find_in_host(const char* name) {
  const qroof_host* table = &host();
  if (!QROOF_HAS_FIELD(qroof_host, table, find) || table->find == nullptr) return nullptr;
  return static_cast<const Table*>(table->find(name));
}

/// Call it now and then in work that may take seconds. It throws if the solve was told to stop.
inline void throw_if_cancelled() {
  const auto* cancellation = find_in_host<qroof_cancellation>(QROOF_CANCELLATION);
  if (cancellation != nullptr && cancellation->requested() != 0) {
    throw std::runtime_error("it was stopped");
  }
}

/// Flags for `multiply`, joined by |.
struct Product {
  static constexpr unsigned adjoint_a = QROOF_PRODUCT_ADJOINT_A;
  static constexpr unsigned adjoint_b = QROOF_PRODUCT_ADJOINT_B;
  static constexpr unsigned upper_b = QROOF_PRODUCT_UPPER_B;
  static constexpr unsigned upper_result = QROOF_PRODUCT_UPPER_RESULT;
  static constexpr unsigned add = QROOF_PRODUCT_ADD;
};

/// C = scale · A B, for column-major matrices, views or blocks. C shares no memory with A or B, and
/// is resized if it can be.
template <class A, class B, class C>
void multiply(const A& a, const B& b, C&& c, unsigned flags = 0, double scale = 1) {
  const bool adjoint_a = (flags & Product::adjoint_a) != 0;
  const Index rows = adjoint_a ? a.cols() : a.rows();
  const Index cols = (flags & Product::adjoint_b) != 0 ? b.rows() : b.cols();
  c.resize(rows, cols);
  host().multiply(rows, cols, adjoint_a ? a.rows() : a.cols(), scale, as_doubles(a.data()),
                  a.outerStride(), as_doubles(b.data()), b.outerStride(), as_doubles(c.data()),
                  c.outerStride(), flags);
}

/// The eigenvalues of a Hermitian matrix, ascending, and its eigenvectors as columns if asked for.
inline RealVector hermitian_eigenvalues(const Matrix& a, Matrix* vectors = nullptr) {
  RealVector values(a.rows());
  if (vectors != nullptr) vectors->resize(a.rows(), a.rows());
  if (host().hermitian_eigen(a.rows(), as_doubles(a.data()), values.data(),
                             vectors != nullptr ? as_doubles(vectors->data()) : nullptr) != 0) {
    throw std::runtime_error("a Hermitian eigenproblem has no finite solution");
  }
  return values;
}

/// Runs task(0) … task(count − 1), on several threads if the solve has any to spare. The task must
/// not throw.
template <class Task>
void parallel_for(Index count, Task task) {
  if (count == 1) return task(0);
  host().parallel_for(
      count, [](void* context, std::int64_t i) { (*static_cast<Task*>(context))(i); }, &task);
}

}  // namespace qroof::inline sdk
