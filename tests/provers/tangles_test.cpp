// The provers `polynomial` and `ghz-filters`.
#include <catch2/catch.hpp>
#include <qroof/ghz_witness.hpp>

#include "engine/core/roof/proof.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "plugins/provers/polynomial/cell_bound.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test::tangles {
namespace {

const Dims qubits{2, 2, 2};

Matrix projector(const Matrix& ket) { return plain_product(ket, ket.adjoint()); }

Matrix near_ghz(Index rank, double noise, Random& random) {
  return turned_locally(
      (1 - noise) * projector(ghz_state(3)) + noise * random_density_matrix(8, rank - 1, random),
      qubits, random);
}

Result proved(const Matrix& rho, const char* measure, const char* prover,
              SolveOptions options = {}) {
  options.provers = Registry().provers({prover});
  return solve(rho, builtin_measure(measure, qubits), builtin_optimizer(), options);
}

double checked(const Proof& proof, const char* measure) {
  return checked_bound(proof, builtin_measure(measure, qubits),
                       Registry().prover(proof.prover).prover());
}

/// The least of m − W over the states Vu that a random walk downhill meets.
double least_slack_found(const Proof& proof, const char* measure, Random& random) {
  const PolynomialSize size{ghz::tangle_polynomial(), measure == std::string("tangle") ? 1 : 0.5};
  const auto slack = [&](const Matrix& u) {
    return size(plain_product(proof.basis, u)) -
           plain_product(u.adjoint(), plain_product(proof.witness, u))(0).real();
  };
  double least = INFINITY;
  for (int walk = 0; walk < 4; ++walk) {
    Matrix u = random_state(proof.basis.cols(), random);
    double here = slack(u);
    for (double step = 0.5; step > 1e-3; step *= 0.96) {
      const Matrix trial = (u + step * random_state(u.rows(), random)).normalized();
      if (const double there = slack(trial); there < here) {
        u = trial;
        here = there;
      }
    }
    least = std::min(least, here);
  }
  return least;
}

/// A prover, and what the solver would tell it.
struct Posed {
  Subject subject;
  Solution solution;
  std::unique_ptr<Prover> prover = Registry().prover("polynomial").prover().make();

  Posed(const Result& result, const char* measure)
      : subject(make_subject(result.spectrum.values, result.spectrum.vectors,
                             builtin_measure(measure, qubits))),
        solution{.value = result.value,
                 .accuracy = 1e-8,
                 .witness = result.certified.value().witness,
                 .may_descend = true} {}

  [[nodiscard]] Proof proof_of(const Outcome& outcome) const {
    return {"polynomial", subject.eigenvalues, subject.basis, outcome.witness, outcome.certificate};
  }
};

TEST_CASE("the tangles are the sizes of the polynomials that they declare") {
  Random random(1);
  for (const char* name : {"tangle", "sqrt-tangle"}) {
    const Subject subject =
        make_subject(RealVector::Ones(1), Matrix::Identity(8, 1), builtin_measure(name, qubits));
    Fact fact = subject.facts_named(PolynomialSize::fact_name).at(0);
    for (int trial = 0; trial < 20; ++trial) {
      const Vector psi = random_state(8, random);
      CHECK(std::abs(PolynomialSize::from(fact, 8)(psi) - subject.evaluate(psi.transpose())(0)) <
            1e-14);
    }
    CHECK_THROWS_WITH(PolynomialSize::from(fact, 7), Catch::Contains("malformed"));
    fact.numbers.pop_back();
    CHECK_THROWS_WITH(PolynomialSize::from(fact, 8), Catch::Contains("malformed"));
  }
}

TEST_CASE("no point of a cell lies below the cell's bound") {
  using namespace polynomial;
  Random random(2);
  const auto signed_uniform = [&] { return 2 * random.uniform() - 1; };
  double least_room = INFINITY;
  for (int trial = 0; trial < 600; ++trial) {
    const bool root = trial % 2 == 1;
    const Matrix g = random.gaussian(3, 3);
    const Chart chart({ghz::tangle_polynomial()}, random_stiefel(8, 3, random),
                      random.uniform() * (g + g.adjoint()), trial % 3);
    const double h = std::pow(0.5, 1 + trial / 6 % 10);
    const HalfSides half{h, trial % 5 < 2 ? h : h / 2};
    Point centre;
    for (Complex& z : centre) z = (1 - h) * Complex(signed_uniform(), signed_uniform());
    // Half of the cells are moved towards a zero of P, where the bound works otherwise.
    for (int step = 0; step < 6 && trial >= 300; ++step) {
      const Quartic p = recentred(chart.p, centre);
      const Complex next = centre[0] - p[0][0] / p[1][0];
      if (std::abs(next) < 1 - h) centre[0] = next;
    }
    const double bound = CellBound(chart, centre, half).least_slack(root, 1, INFINITY);
    double least = INFINITY;
    for (int point = 0; point < 48; ++point) {
      const auto part = [&](int bit) {
        return point < 16 ? (point >> bit & 1) * 2.0 - 1 : signed_uniform();
      };
      const Point z{centre[0] + half[0] * Complex(part(0), part(1)),
                    centre[1] + half[1] * Complex(part(2), part(3))};
      least = std::min(least, slack_at(chart, root, z));
    }
    CAPTURE(trial);
    REQUIRE(bound <= least);
    least_room = std::min(least_room, least - bound);
  }
  CHECK(least_room < 1e-5);
}

TEST_CASE("each tangent witness lies below the root tangle, and touches it on the W class") {
  const PolynomialSize root{ghz::tangle_polynomial(), 0.5};
  // A state of zero tangle, where the edge of the W class ends.
  Vector edge = Vector::Constant(8, -1);
  edge(0) = edge(7) = 3;
  edge.normalize();
  Random random(3);
  for (const double v : {0.05, 0.4, 0.8, 1.0}) {
    const auto slack = [&](const Vector& psi) {
      ghz::Shares shares;
      shares.add({psi(0), psi(1), psi(2), psi(3), psi(4), psi(5), psi(6), psi(7)});
      return root(psi) - ghz::Tangent{v}.value_from_below(shares, 0);
    };
    for (int trial = 0; trial < 300; ++trial) {
      const Vector start = trial % 2 == 0 ? ghz_state(3) : edge;
      REQUIRE(
          slack((start + std::pow(random.uniform(), 4) * random_state(8, random)).normalized()) >=
          0);
    }
    if (v == 1) CHECK(slack(edge) < 1e-7);
    CHECK(slack(ghz_state(3)) < 1e-13);
  }
}

TEST_CASE("branch and bound closes on the known roofs of GHZ mixed with W") {
  Random random(4);
  for (const double p : {0.63, 0.66, 0.9}) {
    const Matrix rho = turned_locally(ghz_w_state(p), qubits, random);
    for (const auto& [name, exact] :
         {std::pair{"tangle", tangle_ghz_w(p)}, {"sqrt-tangle", sqrt_tangle_ghz_w(p)}}) {
      CAPTURE(p, name);
      const Proof proof = proved(rho, name, "polynomial").certified.value();
      CHECK(proof.bound() <= exact);
      CHECK(proof.bound() > exact - 1e-6);
      CHECK(checked(proof, name) >= proof.bound() - 1e-15);
    }
  }
}

TEST_CASE("branch and bound closes at rank 3, also on a steep spectrum") {
  Random random(5);
  const char* name = GENERATE("tangle", "sqrt-tangle");
  for (const double faint : {0.05, 1e-4, 1e-9}) {
    CAPTURE(name, faint);
    const Matrix rho =
        (1 - faint) * near_ghz(2, 0.15, random) + faint * projector(random_state(8, random));
    const Result result = proved(rho, name, "polynomial", {.threads = 1});
    const Proof& proof = result.certified.value();
    CHECK(proof.bound() <= result.value);
    CHECK(proof.bound() > result.value - 1e-6);
    CHECK(checked(proof, name) >= proof.bound() - 1e-15);
    CHECK(least_slack_found(proof, name, random) >= 0);
    if (faint < 0.05) continue;
    const Proof again = proved(rho, name, "polynomial", {.threads = 3}).certified.value();
    CHECK(again.witness == proof.witness);
    CHECK(again.certificate == proof.certificate);
  }
}

TEST_CASE("branch and bound is sound from a spoiled witness, and whenever it is stopped") {
  Random random(6);
  const char* name = GENERATE("tangle", "sqrt-tangle");
  const Result result = proved(near_ghz(3, 0.2, random), name, "polynomial");
  for (const double spoil : {1e-4, 0.05, 3.0}) {
    for (const int patience : {0, 5, 12, 1000000}) {
      CAPTURE(name, spoil, patience);
      Posed posed(result, name);
      const Matrix g = random.gaussian(3, 3);
      posed.solution.witness += spoil * (Matrix::Identity(3, 3) + 0.2 * (g + g.adjoint()));
      int calls = 0;
      double reported = 0;
      posed.subject.progress = [&](double bound) {
        reported = std::max(reported, bound);
        return calls++ < patience;
      };
      const Outcome outcome = posed.prover->prove(posed.subject, posed.solution);
      const Proof proof = posed.proof_of(outcome);
      CHECK(reported <= proof.bound() + 1e-12);
      CHECK(proof.bound() <= result.value);
      CHECK(checked(proof, name) >= proof.bound() - 1e-15);
      if (calls > patience) continue;
      CHECK(least_slack_found(proof, name, random) >= 0);
      REQUIRE(outcome.violators.rows() > 0);
      const Matrix u = outcome.violators.row(0).transpose();
      CHECK(posed.subject.evaluate(plain_product(proof.basis, u).transpose())(0) <
            plain_product(u.adjoint(), plain_product(posed.solution.witness, u))(0).real());
    }
  }
}

TEST_CASE("branch and bound takes a zero eigenvalue, and a range of one state") {
  Random random(7);
  const Matrix faint = projector(random_state(8, random));
  const Result result = proved(0.9999 * ghz_w_state(0.8) + 1e-4 * faint, "tangle", "polynomial");
  Posed posed(result, "tangle");
  posed.subject.eigenvalues(2) = 0;
  const double trace = posed.subject.eigenvalues.dot(posed.solution.witness.diagonal().real());
  const Proof proof = posed.proof_of(posed.prover->prove(posed.subject, posed.solution));
  CHECK(proof.bound() > trace - 1e-6);
  CHECK(checked(proof, "tangle") >= proof.bound() - 1e-15);
  CHECK(least_slack_found(proof, "tangle", random) >= 0);

  posed.subject.eigenvalues = RealVector::Ones(1);
  posed.subject.basis = ghz_state(3);
  posed.solution.witness = Matrix::Constant(1, 1, 0.3);
  const Proof pure = posed.proof_of(posed.prover->prove(posed.subject, posed.solution));
  CHECK(pure.bound() <= 1);
  CHECK(checked(pure, "tangle") > 1 - 1e-6);
}

TEST_CASE("cutting planes mend a witness that is slightly off") {
  Random random(11);
  const char* name = GENERATE("tangle", "sqrt-tangle");
  const Result result = proved(near_ghz(2, 0.1, random), name, "polynomial");
  Posed posed(result, name);
  posed.solution.may_descend = false;
  posed.solution.witness(0, 1) += 3e-4;
  posed.solution.witness(1, 0) += 3e-4;
  const Proof proof = posed.proof_of(posed.prover->prove(posed.subject, posed.solution));
  CHECK(proof.bound() <= result.value);
  CHECK(proof.bound() > result.value - 1e-6);
  CHECK(checked(proof, name) >= proof.bound() - 1e-15);
}

TEST_CASE("a range on which the tangle is a square is proved in closed form") {
  // With |0⟩ on the first qubit beside |00⟩ or |11⟩ of the others, and |1⟩ too, the tangle is the
  // squared concurrence of two qubits.
  Random random(12);
  Matrix embedding = Matrix::Zero(8, 4);
  embedding(0, 0) = embedding(3, 1) = embedding(4, 2) = embedding(7, 3) = 1;
  for (const Index rank : {2, 3, 4}) {
    const Matrix pair =
        0.7 * projector(ghz_state(2)) + 0.3 * random_density_matrix(4, rank - 1, random);
    const Matrix rho = turned_locally(
        plain_product(plain_product(embedding, pair), embedding.adjoint()), qubits, random);
    const double c = concurrence_two_qubits(pair);
    for (const auto& [name, exact] : {std::pair{"tangle", c * c}, {"sqrt-tangle", c}}) {
      CAPTURE(rank, name);
      Proof proof = proved(rho, name, "polynomial", {.refine = false}).certified.value();
      CHECK(proof.bound() <= exact);
      CHECK(proof.bound() > exact - 1e-6);
      CHECK(checked(proof, name) >= proof.bound() - 1e-15);
      CHECK(least_slack_found(proof, name, random) >= 0);
      proof.certificate[2] += 1e-6;
      CHECK(checked(proof, name) < proof.bound() - 1e-5);
    }
  }
}

TEST_CASE("local filters prove noisy GHZ exactly, and hold on the whole space") {
  Random random(8);
  constexpr double threshold = 0.695542703649;
  const double exact = (0.8 - threshold) / (1 - threshold);
  const Matrix noisy = turned_locally(
      0.8 * projector(ghz_state(3)) + 0.025 * Matrix::Identity(8, 8), qubits, random);
  const SolveOptions poor{.refine = false, .whole_space = true};
  CHECK(std::abs(proved(noisy, "sqrt-tangle", "ghz-filters", poor).certified.value().bound() -
                 exact) < 1e-9);
  CHECK(std::abs(proved(noisy, "tangle", "ghz-filters", poor).certified.value().bound() -
                 exact * exact) < 1e-9);
  for (const char* name : {"tangle", "sqrt-tangle"}) {
    for (const Index rank : {2, 5, 8}) {
      CAPTURE(name, rank);
      const Result result = proved(near_ghz(rank, 0.1, random), name, "ghz-filters", poor);
      const Proof& proof = result.certified.value();
      REQUIRE(proof.basis.cols() == 8);
      CHECK(proof.bound() > 0.3);
      CHECK(proof.bound() <= result.value);
      CHECK(checked(proof, name) >= proof.bound() - 1e-15);
      CHECK(least_slack_found(proof, name, random) >= 0);
    }
  }
}

TEST_CASE("local filters close a roof that only ever stronger filters reach") {
  // On this range the root tangle is the weight on GHZ.
  Random random(9);
  Matrix rho = 0.7 * projector(ghz_state(3));
  rho(1, 1) = 0.2;
  rho(2, 2) = 0.1;
  for (const Matrix& state : {rho, turned_locally(rho, qubits, random)}) {
    const Proof proof = proved(state, "tangle", "ghz-filters").certified.value();
    CHECK(proof.bound() <= 0.49);
    CHECK(proof.bound() > 0.49 - 1e-6);
    CHECK(checked(proof, "tangle") >= proof.bound() - 1e-15);
  }
}

TEST_CASE("an altered proof of a tangle proves less, or is refused") {
  Random random(10);
  const char* prover = GENERATE("polynomial", "ghz-filters");
  const Proof proof = proved(near_ghz(3, 0.2, random), "tangle", prover).certified.value();
  const auto fails = [&](const auto& alter) {
    Proof altered = proof;
    alter(altered);
    try {
      return checked(altered, "tangle") < altered.bound() - 1e-7;
    } catch (const Decline&) {
      return true;
    }
  };
  CAPTURE(prover);
  CHECK(fails([](Proof& p) { p.witness.diagonal().array() += 1e-5; }));
  CHECK(fails([](Proof& p) { p.witness(0, 0) = 1e300; }));
  CHECK(fails([](Proof& p) { p.certificate.clear(); }));
  CHECK(fails([](Proof& p) { p.certificate.pop_back(); }));
  CHECK(fails([](Proof& p) { p.certificate[1] = 0; }));
  CHECK(fails([](Proof& p) { p.certificate[0] = -1e300; }));
}

TEST_CASE("the provers of the tangles say why they do not apply") {
  const auto accept = [](const char* prover, const char* measure, Index rank) {
    Random random(13);
    return Registry().prover(prover).prover().make()->accept(make_subject(
        RealVector::Ones(rank), random_stiefel(8, rank, random), builtin_measure(measure, qubits)));
  };
  CHECK_THROWS_WITH(accept("polynomial", "tangle", 4), Catch::Contains("rank 3"));
  CHECK_THROWS_WITH(accept("polynomial", "entropy", 2), Catch::Contains("size of a polynomial"));
  CHECK_THROWS_WITH(accept("ghz-filters", "entropy", 2), Catch::Contains("three-tangle"));
}

}  // namespace
}  // namespace qroof::test::tangles
