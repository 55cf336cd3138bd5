// The record of one formula, which runs forwards for its values and backwards for its gradient, on
// a vector of states at a time. Every number on it is complex; a real one has no imaginary part.
#pragma once

#include <algorithm>
#include <cstdint>
#include <qroof/detail/schmidt_input.hpp>
#include <qroof/lanes.hpp>
#include <vector>

namespace qroof::inline sdk::detail {

/// The value and the derivative of a function at one point.
struct Jet {
  Complex value;
  Complex slope;
};
using JetFunction = Jet (*)(Complex z, double parameter);

enum class Op : std::uint8_t {
  constant,
  weight,  ///< Schmidt weight b of cut a
  add,
  subtract,
  multiply,
  divide,
  conjugate,
  real,
  norm,
  abs,
  less,      ///< 1 or 0
  function,  ///< keeps its derivative in the next node, which is `idle`
  idle,
};

struct Node {
  Op op = Op::constant;
  Index a = 0;
  Index b = 0;
  Complex constant{};
  JetFunction function = nullptr;
  bool needed = false;
};

/// Scaled first, since the square of a guard such as 1e-300 would underflow.
template <int W>
ComplexLanes<W> reciprocal(const ComplexLanes<W>& z) {
  const auto one = Lanes<W>::all(1);
  const Lanes<W> scale = 1 / (copysign(z.re, one) + copysign(z.im, one));
  const ComplexLanes<W> scaled = scale * z;
  return (scale / norm(scaled)) * conj(scaled);
}

class Tape {
 public:
  /// Starts a record on a state that must outlive it. The amplitudes get the numbers 0 … d − 1.
  void begin(const Vector& psi, bool fine_weights) {
    fine_weights_ = fine_weights;
    state_ = &psi;
    nodes_.assign(psi.size(), {});
    branches_.clear();
    cuts_.clear();
    amplitudes_ = psi.size();
    known_ = 0;
    result_ = -1;
  }

  /// Drops what neither the result nor a branch needs: if infinite, it would spoil the gradient.
  void end(Index result) {
    result_ = result;
    nodes_[result].needed = true;
    for (const Branch& branch : branches_) nodes_[branch.node].needed = true;
    for (Index i = size() - 1; i >= amplitudes_; --i) {
      Node& node = nodes_[i];
      if (node.op == Op::weight) continue;
      if (node.needed) {
        nodes_[node.a].needed = nodes_[node.b].needed = true;
      } else {
        node.op = Op::idle;
      }
    }
  }
  [[nodiscard]] bool complete() const { return result_ >= 0; }
  void discard() { result_ = -1; }

  [[gnu::noinline]] Index push(const Node& node) {
    nodes_.push_back(node);
    if (node.op == Op::function) nodes_.push_back({Op::idle});
    return size() - (node.op == Op::function ? 2 : 1);
  }

  /// Adds the weights across a cut, and returns the number of the first.
  Index push_weights(const Cut& cut) {
    cuts_.emplace_back(cut, fine_weights_);
    cuts_.back().find_weights({state_->data(), 1, amplitudes_});
    for (Index j = 0; j < cut.rows(); ++j) push({Op::weight, std::ssize(cuts_) - 1, j});
    return size() - cut.rows();
  }

  /// The outcome of a `less` on the state being recorded. The record holds only where it is the
  /// same.
  bool branch(Index comparison) {
    if (std::ssize(recorded_) < size()) recorded_.resize(2 * size());
    at_width<2>([&]<int W>() {
      forward({state_->data(), 1, amplitudes_}, 0, known_, recorded_.data());
    });
    known_ = size();
    branches_.push_back({comparison, recorded_[comparison].re[0]});
    return branches_.back().outcome != 0;
  }

  /// Adds to `strays` the rows that take another branch. Their results mean nothing.
  void replay(ConstMatrixView psi, RealVectorView values, MatrixView* gradients,
              std::vector<Index>& strays) {
    for (SchmidtInput& cut : cuts_) cut.find_weights(psi);
    in_lanes([&]<int W>() {
      auto* x = buffer_.get<ComplexLanes<W>>(2 * size());
      for (Index row = 0; row < psi.rows(); row += W) {
        const Index count = psi.rows() - row;
        forward(psi, row, 0, x);
        x[result_].re.store(values.data() + row, count);
        for (Index lane = 0; !branches_.empty() && lane < W && lane < count; ++lane) {
          const auto differs = [&](const Branch& b) { return x[b.node].re[lane] != b.outcome; };
          if (std::any_of(branches_.begin(), branches_.end(), differs))
            strays.push_back(row + lane);
        }
        if (gradients == nullptr) continue;
        auto* g = x + size();
        backward(row, count, x, g);
        for (Index j = 0; j < amplitudes_; ++j) g[j].store(&(*gradients)(row, j), count);
      }
    });
    if (gradients == nullptr) return;
    for (SchmidtInput& cut : cuts_) cut.add_gradient(psi, *gradients);
  }

 private:
  struct Branch {
    Index node;
    double outcome;
  };

  [[nodiscard]] Index size() const { return std::ssize(nodes_); }

  template <int W>
  void forward(ConstMatrixView psi, Index row, Index from, ComplexLanes<W>* x) const {
    using Z = ComplexLanes<W>;
    using R = Lanes<W>;
    const Index count = psi.rows() - row;
    for (; from < amplitudes_; ++from)
      x[from] = Z::load(psi.data() + from * psi.rows() + row, count);
    const Node* nodes = nodes_.data();
    for (Index i = from, end = size(); i < end; ++i) {
      const Node& n = nodes[i];
      const Z& a = x[n.a];
      const Z& b = x[n.b];
      switch (n.op) {
        case Op::constant:
          x[i] = Z{R::all(n.constant.real()), R::all(n.constant.imag())};
          break;
        case Op::weight:
          x[i] = Z{R::load(cuts_[n.a].weights(n.b) + row, count), R{}};
          break;
        case Op::add:
          x[i] = a + b;
          break;
        case Op::subtract:
          x[i] = a - b;
          break;
        case Op::multiply:
          x[i] = a * b;
          break;
        case Op::divide:
          x[i] = a * reciprocal(b);
          break;
        case Op::conjugate:
          x[i] = conj(a);
          break;
        case Op::real:
          x[i] = Z{a.re, R{}};
          break;
        case Op::norm:
          x[i] = Z{norm(a), R{}};
          break;
        case Op::abs:
          x[i] = Z{sqrt(norm(a)), R{}};
          break;
        case Op::less:
          x[i] = Z{R::generate([&](int l) { return a.re[l] < b.re[l] ? 1. : 0.; }), R{}};
          break;
        case Op::function:
          x[i] = x[i + 1] = Z{};
          for (Index l = 0; l < W && l < count; ++l) {
            const Jet jet = n.function({a.re[l], a.im[l]}, n.constant.real());
            x[i].re.raw[l] = jet.value.real();
            x[i].im.raw[l] = jet.value.imag();
            x[i + 1].re.raw[l] = jet.slope.real();
            x[i + 1].im.raw[l] = jet.slope.imag();
          }
          break;
        case Op::idle:
          break;
      }
    }
  }

  /// g[i] becomes ∂/∂Re + i ∂/∂Im of the result in x[i].
  template <int W>
  void backward(Index row, Index count, const ComplexLanes<W>* x, ComplexLanes<W>* g) {
    using Z = ComplexLanes<W>;
    std::fill_n(g, size(), Z{});
    g[result_].re = Lanes<W>::all(1);
    const Node* nodes = nodes_.data();
    for (Index i = size() - 1, first = amplitudes_; i >= first; --i) {
      const Node& n = nodes[i];
      const Z by = g[i];
      switch (n.op) {
        case Op::weight:
          by.re.store(cuts_[n.a].slopes(n.b) + row, count);
          break;
        case Op::add:
          g[n.a] += by;
          g[n.b] += by;
          break;
        case Op::subtract:
          g[n.a] += by;
          g[n.b] -= by;
          break;
        case Op::multiply:
          g[n.a].add_conj_product(x[n.b], by);
          g[n.b].add_conj_product(x[n.a], by);
          break;
        case Op::divide: {
          const Z share = by * conj(reciprocal(x[n.b]));
          g[n.a] += share;
          g[n.b] -= share * conj(x[i]);
          break;
        }
        case Op::conjugate:
          g[n.a] += conj(by);
          break;
        case Op::real:
          g[n.a].re += by.re;
          break;
        case Op::norm:
          g[n.a] += (2 * by.re) * x[n.a];
          break;
        case Op::abs:
          // The floor makes the gradient 0, not 0/0, at the kink.
          g[n.a] += by.re * ((1 / (x[i].re + 1e-150)) * x[n.a]);
          break;
        case Op::function:
          g[n.a].add_conj_product(x[i + 1], by);
          break;
        case Op::constant:
        case Op::less:
        case Op::idle:
          break;
      }
    }
  }

  std::vector<Node> nodes_;
  std::vector<Branch> branches_;
  std::vector<SchmidtInput> cuts_;
  Index amplitudes_ = 0;
  Index result_ = -1;
  LaneBuffer buffer_;

  // While recording: the state, and the values of the first `known_` nodes on it.
  const Vector* state_ = nullptr;
  bool fine_weights_ = false;
  std::vector<ComplexLanes<2>> recorded_;
  Index known_ = 0;
};

}  // namespace qroof::inline sdk::detail
