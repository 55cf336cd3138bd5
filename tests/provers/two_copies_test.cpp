#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <qroof/facts_two_copies.hpp>
#include <string>
#include <vector>

#include "engine/core/roof/proof.hpp"
#include "engine/states/families.hpp"
#include "plugins/provers/two_copies/forms.hpp"
#include "plugins/provers/two_copies/lines.hpp"
#include "sdk/semidefinite/positive_part.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test {
namespace {

ProverSource two_copy_prover() { return Registry().provers({"two-copies"}).at(0); }

Result proved_by_two_copies(const Matrix& rho, const MeasureSource& measure, SolveOptions options) {
  options.provers = {two_copy_prover()};
  return solve(rho, measure, builtin_optimizer(), options);
}

/// Rows from product states to maximally entangled ones. The first 100 have no noise.
Matrix states_of_every_entanglement(const Dims& dims, Random& random) {
  const Index d = total_dimension(dims);
  Matrix psi = Matrix::Zero(200, d);
  for (Index i = 0; i < psi.rows(); ++i) {
    // Sums of a few of |0…0⟩, |1…1⟩, … have the flat Schmidt weights where the curves are met.
    const Index levels = *std::min_element(dims.begin(), dims.end());
    for (Index level = 0; level <= i % levels; ++level) {
      Index index = 0;
      for (const Index size : dims) index = index * size + level;
      psi(i, index) = level == i % levels && level > 0 ? random.uniform() : 1;
    }
    if (i >= 100) psi.row(i) += std::pow(10, 1 - 4 * random.uniform()) * random.gaussian(1, d);
    psi.row(i).normalize();
  }
  return psi;
}

TEST_CASE("each measure lies above its curves in the linear entropy") {
  struct Case {
    std::string measure;
    Dims dims;
    bool met_on_flat_weights;
  };
  Random random(1);
  for (const Case& c : std::vector<Case>{{"entropy", {5, 6}, true},
                                         {"negativity", {6, 5}, true},
                                         {"concurrence", {3, 4}, true},
                                         {"linear-entropy", {4, 2, 3}, true},
                                         {"meyer-wallach", {2, 2, 2, 2}, true},
                                         {"gme-concurrence", {2, 3, 2}, true},
                                         {"geometric", {2, 4}, true},
                                         {"geometric", {4, 4}, false},
                                         {"geometric", {2, 3, 2, 2}, false}}) {
    INFO(c.measure << " of " << c.dims.size());
    const Index d = total_dimension(c.dims);
    const Subject subject = make_subject(RealVector::Ones(1), Matrix::Identity(d, 1),
                                         builtin_measure(c.measure, c.dims));
    const Matrix psi = states_of_every_entanglement(c.dims, random);
    const RealVector values = subject.evaluate(psi);
    Index curves = 0;
    for (const Fact& declared : subject.facts) {
      if (!facts::is_curve_fact(declared)) continue;
      ++curves;
      const facts::CurveFact fact = facts::read_curve_fact(declared, d);
      double highest = -1;
      double lowest_on_flat = 0;
      double line_above_curve = -1;
      for (Index i = 0; i < psi.rows(); ++i) {
        const double l = fact.argument(psi.row(i).transpose());
        const double g = fact.curve.g(std::max(0.0, l - 1e-14));
        highest = std::max(highest, g - values(i));
        if (i < 100) lowest_on_flat = std::min(lowest_on_flat, g - values(i));
        if (i % 10 != 7) continue;
        const double high =
            fact.curve.convex ? fact.top() : l + random.uniform() * (fact.top() - l);
        const auto hull = two_copies::lower_hull(
            two_copies::corners_under(fact.curve, random.uniform() * l, high));
        line_above_curve =
            std::max(line_above_curve, two_copies::line_under(hull, l)(l) - fact.curve.g(l));
      }
      CHECK(highest < 1e-12);
      CHECK(line_above_curve <= 0);
      // A square root magnifies the 1e-14 above.
      if (c.met_on_flat_weights) CHECK(lowest_on_flat > -1e-6);
    }
    CHECK(curves > 0);
  }
}

TEST_CASE("a malformed two-copy fact is refused") {
  const facts::Curve line{[](double l) { return l; }};
  const Fact good = facts::above_linear_entropy(Cut({2, 3}, {0}), line);
  CHECK(facts::read_curve_fact(good, 6).top() == 0.5);
  for (const std::vector<double>& numbers :
       std::vector<std::vector<double>>{{},
                                        {0},
                                        {0, 0},
                                        {2, 0, 2, 0, 3},
                                        {0, 9, 2, 0, 3},
                                        {0, 0, 3, 0, 3},
                                        {0, 0, 2, 0, 6},
                                        {0, 0, 2, 0, NAN},
                                        {0, 2, 0.4, 0.3, 2, 0, 3}}) {
    CHECK_THROWS_WITH(facts::read_curve_fact({good.name, numbers, good.function}, 6),
                      Catch::Contains("malformed"));
  }
  CHECK_THROWS_WITH(facts::read_curve_fact(good, 6).other_side({0, 2}), Catch::Contains("no cut"));
}

TEST_CASE("the tuned positive part is that of the plain formula") {
  using namespace two_copies;
  Random random(2);
  for (const bool hermitian : {false, true}) {
    for (const Index n : {1, 2, 3, 8, 9, 17, 45}) {
      PositivePart part(n, hermitian);
      for (int kind = 0; kind < 6; ++kind) {
        INFO("size " << n << ", kind " << kind << ", hermitian " << hermitian);
        // Full, of rank 1 below and above a repeated eigenvalue, diagonal, tiny, and zero.
        Matrix g = random.gaussian(n, kind == 1 || kind == 2 ? 1 : n);
        if (!hermitian) g = g.real().cast<Complex>().eval();
        Matrix a = g.cols() == n ? Matrix(g + g.adjoint())
                                 : plain_product(g, g.adjoint()) - Matrix::Identity(n, n) / 2;
        if (kind == 3) a = Matrix(a.diagonal().asDiagonal());
        const double scale = kind == 2 ? -1 : kind == 4 ? 1e-100 : kind == 5 ? 0 : 1;
        a *= scale;
        const RealVector packed = pack(a).head(hermitian ? n * n : triangle(n));
        RealVector result(packed.size());
        part.reduce(packed);
        for (Index strip = 0; strip < part.strips(); ++strip) part.expand(strip);
        part.assemble(packed, result);

        Matrix vectors;
        const RealVector values = hermitian_eigenvalues(a, &vectors);
        const Matrix wanted =
            plain_product(vectors * values.cwiseMax(0).asDiagonal(), vectors.adjoint());
        CHECK(distance(unpack(result, n), wanted) <= 1e-12 * std::abs(scale));
        CHECK(std::abs(part.least_eigenvalue() - values(0)) <= 1e-12 * std::abs(scale));
      }
    }
  }
}

TEST_CASE("the maps on two copies give the linear entropy, the witness and the transpose") {
  using namespace two_copies;
  Random random(3);
  const Dims dims{3, 2, 2};
  const Index r = 5;
  const Pairs pairs(r);
  const Matrix basis = random_stiefel(12, r, random);
  const facts::CurveFact fact{
      .dimension = 12,
      .sides = {facts::side_of(Cut(dims, {0, 2})), facts::side_of(Cut(dims, {0}))}};
  const Forms forms = forms_of(fact, basis, pairs, [] { return true; });
  const Matrix w = rounding::hermitian_part(random.gaussian(r, r));
  RealVector embedded = RealVector::Zero(pairs.n * pairs.n);
  pairs.embed.add_image(pack(w), embedded);
  CHECK(forms.error < 1e-11);
  for (int trial = 0; trial < 10; ++trial) {
    const Vector u = random_state(r, random);
    const Vector z = pairs.squared(u);
    const RealVector omega = pack(plain_product(z, z.adjoint()));
    CHECK(std::abs(forms.entropies[0].dot(omega) - fact.argument(plain_product(basis, u))) < 1e-14);
    CHECK(std::abs(embedded.dot(omega) - u.dot(plain_product(w, u).col(0))) < 1e-14);

    const Matrix projector = plain_product(u, u.adjoint());
    Vector y(r * r);
    for (Index i = 0; i < r * r; ++i) y(i) = projector(i).real() + projector(i).imag();
    RealVector transposed = RealVector::Zero(triangle(r * r));
    pairs.transpose.add_image(omega, transposed);
    CHECK(distance(unpack(transposed, r * r), plain_product(y, y.adjoint())) < 1e-15);
  }
}

TEST_CASE("two copies prove known roofs from below") {
  struct Case {
    std::string measure;
    Dims dims;
    Matrix rho;
    double roof;
    double within;
  };
  const Vector ghz = ghz_state(3);
  Matrix dephased = plain_product(ghz, ghz.adjoint());
  dephased(0, 7) = dephased(7, 0) = 0.3;
  // The antisymmetric states of two qutrits all have the Schmidt weights 1/2, 1/2 and 0.
  const Matrix antisymmetric = werner_state(3, -1);
  Random random(4);
  for (const Case& c :
       std::vector<Case>{{"linear-entropy", {3, 3}, antisymmetric, 0.5, 1e-7},
                         {"entropy", {3, 3}, antisymmetric, 1, 1e-7},
                         {"negativity", {3, 3}, antisymmetric, 0.5, 1e-7},
                         {"concurrence", {2, 2}, isotropic_state(2, 0.8), 0.6, 1e-2},
                         {"geometric", {2, 2}, isotropic_state(2, 0.8), 0.1, 1e-5},
                         {"linear-entropy", {2, 2}, isotropic_state(2, 0.4), 0, 1e-10},
                         {"meyer-wallach", {2, 2, 2}, dephased, 0.36, 1e-7},
                         {"gme-concurrence", {2, 2, 2}, dephased, 0.6, 1e-2},
                         {"geometric", {2, 2, 2}, dephased, 0.1, 1e-5}}) {
    INFO(c.measure << " with the roof " << c.roof);
    const MeasureSource measure = builtin_measure(c.measure, c.dims);
    // A value of zero gets a proof only if the whole space is asked for.
    const Proof proof =
        proved_by_two_copies(turned_locally(c.rho, c.dims, random), measure,
                             {.threads = 1, .accuracy = c.within / 2, .whole_space = c.roof == 0})
            .certified.value();
    CHECK(proof.bound() <= c.roof);
    CHECK(proof.bound() > c.roof - c.within);
    CHECK(checked_bound(proof, measure, two_copy_prover()) >= proof.bound());
  }
}

TEST_CASE("two copies prove a bound-entangled state, the same on any number of threads") {
  const MeasureSource measure = builtin_measure("linear-entropy", {3, 3});
  const Result one =
      proved_by_two_copies(horodecki_state(0.225), measure, {.threads = 1, .accuracy = 8e-5});
  const Result three =
      proved_by_two_copies(horodecki_state(0.225), measure, {.threads = 3, .accuracy = 8e-5});
  CHECK(one.proof == "two-copies");
  CHECK(one.lower_bound.value() > 0.95 * one.value);
  CHECK(one.certified.value().witness == three.certified.value().witness);
  CHECK(one.certified.value().certificate == three.certified.value().certificate);
}

TEST_CASE("a two-copy witness on the whole space holds outside the range") {
  Random random(5);
  const MeasureSource measure = builtin_measure("linear-entropy", {2, 3});
  const Result result = proved_by_two_copies(random_density_matrix(6, 2, random), measure,
                                             {.threads = 1, .accuracy = 1e-3, .whole_space = true});
  const Proof proof = result.certified.value();
  CHECK(proof.bound() > 0.95 * result.value);
  const Matrix w = proof.witness_operator();
  const Matrix psi = states_of_every_entanglement({2, 3}, random);
  const RealVector values = make_subject(proof.eigenvalues, proof.basis, measure).evaluate(psi);
  const Matrix expectations = plain_product(plain_product(psi.conjugate(), w), psi.transpose());
  CHECK((values - expectations.diagonal().real()).minCoeff() >= 0);
}

TEST_CASE("an altered two-copy certificate fails") {
  Random random(6);
  const MeasureSource measure = builtin_measure("gme-concurrence", {2, 2, 2});
  const Result result = proved_by_two_copies(random_density_matrix(8, 2, random), measure,
                                             {.threads = 1, .accuracy = 1e-4});
  const Proof proof = result.certified.value();
  const ProverSource prover = two_copy_prover();
  const auto checked = [&](const auto& alter) {
    Proof altered = proof;
    alter(altered.certificate);
    return checked_bound(altered, measure, prover);
  };
  using Numbers = std::vector<double>;
  const Index piece = 3 + 10;
  CHECK(proof.bound() > 0.9 * result.value);
  CHECK_THROWS_WITH(checked([](Numbers& c) { c.pop_back(); }), Catch::Contains("length"));
  CHECK_THROWS_WITH(checked([](Numbers& c) { c[0] = 2; }), Catch::Contains("version"));
  CHECK_THROWS_WITH(checked([](Numbers& c) { c[1] = 1; }), Catch::Contains("does not declare"));
  CHECK_THROWS_WITH(checked([](Numbers& c) { c[2] = -1; }), Catch::Contains("out of order"));
  CHECK_THROWS_WITH(checked([&](Numbers& c) { c.resize(c.size() - piece); }),
                    Catch::Contains("leaves some states out"));
  // Another line may prove as much, where no state has its L. A Q that is negative or too large
  // cannot.
  for (const double change : {-1e3, 1e3, 1e300}) {
    CHECK(checked([&](Numbers& c) { c[3] += change; }) < proof.bound() + 1e-8);
    CHECK(checked([&](Numbers& c) { c[4] += change; }) < proof.bound() + 1e-8);
    CHECK(checked([&](Numbers& c) { c[5] += change; }) < 0);
  }
  Proof raised = proof;
  raised.witness.diagonal().array() += 1e-6;
  CHECK(checked_bound(raised, measure, prover) < proof.bound() + 1e-8);
}

TEST_CASE("two copies hand back states below the witness of a poor decomposition") {
  Random random(7);
  const MeasureSource measure = builtin_measure("linear-entropy", {3, 3});
  const Result best =
      solve(random_density_matrix(9, 3, random), measure, builtin_optimizer(), {.threads = 1});
  const Subject subject = make_subject(best.spectrum.values, best.spectrum.vectors, measure);
  const RealVector on_eigenvectors = subject.evaluate(subject.basis.transpose());
  const Solution poor{.value = on_eigenvectors.dot(subject.eigenvalues),
                      .accuracy = 1e-8,
                      .weights = subject.eigenvalues,
                      .coordinates = Matrix::Identity(3, 3),
                      .witness = on_eigenvectors.cast<Complex>().asDiagonal(),
                      .may_descend = true};
  const auto prover = two_copy_prover().make();
  prover->accept(subject);
  const Outcome outcome = prover->prove(subject, poor);
  const double bound = outcome.witness.diagonal().real().dot(subject.eigenvalues);
  CHECK(bound <= best.value);
  CHECK(bound > 0.98 * best.value);
  REQUIRE(outcome.violators.rows() > 0);
  const RealVector values =
      subject.evaluate(plain_product(outcome.violators, subject.basis.transpose()));
  for (Index i = 0; i < values.size(); ++i) {
    CHECK(values(i) < outcome.violators.row(i).cwiseAbs2().dot(on_eigenvectors.transpose()));
  }
}

TEST_CASE("the two-copy prover says why it does not apply") {
  const auto accept = [](const std::string& name, const Dims& dims, Index rank) {
    return two_copy_prover().make()->accept(
        make_subject(RealVector::Ones(rank), Matrix::Identity(total_dimension(dims), rank),
                     builtin_measure(name, dims)));
  };
  CHECK(accept("entropy", {6, 6}, 32) > 0);
  CHECK_THROWS_WITH(accept("entropy", {6, 6}, 33), Catch::Contains("rank is 33"));
  CHECK_THROWS_WITH(accept("gme-concurrence", Dims(8, 2), 16), Catch::Contains("127 cuts"));
  CHECK_THROWS_WITH(accept("tangle", {2, 2, 2}, 2), Catch::Contains("declares no bound"));
}

}  // namespace
}  // namespace qroof::test
