// The measured operators Aⱼ as linear maps on kets. A matrix of `rows` holds one ket in each row,
// and stands for the state Σ |row⟩⟨row|.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/analysis/partial/expectations.hpp"

namespace qroof::partial {

class Operators {
 public:
  virtual ~Operators() = default;

  [[nodiscard]] virtual Index dimension() const = 0;
  /// About how far each mean can vary, and never zero.
  [[nodiscard]] virtual RealVector scales() const = 0;
  /// Σ ⟨row|Aⱼ|row⟩ for each j.
  [[nodiscard]] virtual RealVector means(const Matrix& rows) const = 0;
  /// Σ λⱼ Aⱼ on each row.
  [[nodiscard]] virtual Matrix apply(const RealVector& weights, const Matrix& rows) const = 0;
  /// Bounds the norm of the rounding error of `sum`.
  [[nodiscard]] virtual double error_of_sum(const RealVector& weights) const = 0;

  /// Σ λⱼ Aⱼ as a d × d matrix, exactly Hermitian.
  [[nodiscard]] Matrix sum(const RealVector& weights) const;
};

/// The states that fit: those with low ≤ ⟨Aⱼ⟩ ≤ high.
struct Ranges {
  RealVector low{};
  RealVector high{};

  [[nodiscard]] RealVector nearest(const RealVector& means) const {
    return means.cwiseMax(low).cwiseMin(high);
  }
};

/// Rounded outwards.
Ranges ranges_of(const Expectations& data);

/// W = offset + Σ weightsⱼ Aⱼ.
struct SpanWitness {
  double offset = 0;
  RealVector weights{};

  /// At most ⟨W⟩ in every state that fits, with rounding accounted for.
  [[nodiscard]] double least_mean(const Ranges& ranges) const;
};

/// P|b⟩ = i^(number of Y) (−1)^(signs · b) |b ⊕ flips⟩.
struct PauliMasks {
  std::uint64_t flips = 0;
  std::uint64_t signs = 0;

  PauliMasks(std::uint64_t flipped, std::uint64_t with_sign) : flips(flipped), signs(with_sign) {}
  explicit PauliMasks(const std::string& letters);
  /// Adds factor · P on each row to `images`.
  void add_image(double factor, const Matrix& rows, Matrix& images) const;
  [[nodiscard]] double mean(const Matrix& rows) const;
};

/// It refers to its data, and builds a d × d matrix only if they hold one.
class MeasuredOperators final : public Operators {
 public:
  explicit MeasuredOperators(const Expectations& data);

  [[nodiscard]] Index dimension() const override { return data_.dimension; }
  [[nodiscard]] RealVector scales() const override;
  [[nodiscard]] RealVector means(const Matrix& rows) const override;
  [[nodiscard]] Matrix apply(const RealVector& weights, const Matrix& rows) const override;
  [[nodiscard]] double error_of_sum(const RealVector& weights) const override;

 private:
  const Expectations& data_;
  std::vector<PauliMasks> strings_;
  Matrix bras_;  ///< the conjugate of each ket, as a column
};

}  // namespace qroof::partial
