"""From a file through `eval --save` to `verify`, no bound lies on the wrong side of a roof."""

import functools
import math

import numpy as np
import pytest
from scipy.stats import unitary_group

BIPARTITE = [(2, 2), (2, 3), (3, 3)]
QUBITS = [(2, 2), (2, 2, 2)]
ORDERS = [0.1, 0.13, 0.25, 0.4, 0.5, 0.7, 0.999, 1, 1.5, 2, 5, 1e6]

# The measure, its parameter, its dims, and its value on a Bell pair of the first two parties.
POSED = [
    *((name, None, BIPARTITE, 1) for name in ("concurrence", "entropy")),
    *((name, None, BIPARTITE, 0.5) for name in ("linear-entropy", "negativity", "geometric")),
    ("schmidt-tail", "k=1", BIPARTITE, 0.5),
    ("schmidt-tail", "k=2", [(3, 3)], 0),
    ("geometric", "depth=2", [(2, 2, 2)], 0),
    *(("renyi", f"alpha={alpha}", BIPARTITE, 1) for alpha in ORDERS),
    *(("geometric", f"starts={starts}", [(2, 2, 2)], 0.5) for starts in (0, 1)),
    *((name, None, [(2, 2, 2)], 0) for name in ("tangle", "sqrt-tangle", "gme-concurrence")),
    *((name, None, [(2, 2)], 1) for name in ("gme-concurrence", "meyer-wallach")),
    ("meyer-wallach", None, [(2, 2, 2)], 2 / 3),
    ("coherence", None, BIPARTITE, 1),
    ("geometric-coherence", None, BIPARTITE, 0.5),
    *(("stabilizer-entropy", f"alpha={alpha}", QUBITS, 0) for alpha in (1, 1.5, 2, 100)),
]
PLAIN = ["--no-refine", "--optimizer-param", "max_iterations=20"]


def local_unitary(measure, dims, rng):
    """One that leaves the measure alone."""

    def factor(n):
        if "coherence" in measure:
            return np.eye(n)[rng.permutation(n)] * np.exp(2j * np.pi * rng.random(n))
        if measure == "stabilizer-entropy":
            gates = np.array([np.diag([1, 1j]), np.array([[1, 1], [1, -1]]) / math.sqrt(2)])
            return functools.reduce(np.matmul, gates[rng.integers(2, size=8)])
        return unitary_group.rvs(n, random_state=rng)

    return functools.reduce(np.kron, map(factor, dims))


def embedded(pair, dims):
    """A ket or a matrix of two qubits, in the first two levels of the first two parties."""
    factors = [np.eye(n, 2 if party < 2 else 1) for party, n in enumerate(dims)]
    isometry = functools.reduce(np.kron, factors)
    return isometry @ pair if pair.ndim == 1 else isometry @ pair @ isometry.T


def barely_separable(exponent):
    """On the edge of the separable states, with an eigenvalue of exp(-2 exponent)."""
    rho = np.diag([math.exp(exponent), math.cosh(0.8), math.cosh(0.8), math.exp(-exponent)])
    rho[1, 2] = rho[2, 1] = -math.sinh(0.8)
    return rho / rho.trace()


def known_states(measure, dims, on_bell, rng):
    """Each with its roof and with whether it is pure."""
    turn = functools.partial(local_unitary, measure, dims, rng)
    bell = turn() @ embedded(np.array([1, 0, 0, 1]) / math.sqrt(2), dims)
    for ket, roof in ((turn()[:, 0], 0), (bell, on_bell)):
        yield ket, roof, True
        yield np.outer(ket, ket.conj()), roof, True
    for count in (2, 3, 5):
        weights = np.array([1, *10 ** -rng.uniform(6, 16, count - 1)])
        kets = np.array([turn()[:, 0] for _ in weights])
        yield (kets.T * weights / weights.sum()) @ kets.conj(), 0, False
    if "coherence" not in measure and measure != "stabilizer-entropy":
        for exponent in rng.uniform(14, 18.5, 2):
            u = turn()
            yield u @ embedded(barely_separable(exponent), dims) @ u.conj().T, 0, False


@pytest.mark.parametrize("number", range(len(POSED)), ids=[f"{p[0]}-{p[1]}" for p in POSED])
def test_every_bound_holds_the_roof(command, tmp_path, number):
    measure, parameter, all_dims, on_bell = POSED[number]
    rng = np.random.default_rng(number)
    state_file, saved = tmp_path / "state.npy", tmp_path / "saved.npz"
    for dims in all_dims:
        posed = ["--measure", measure, "--dims", ",".join(map(str, dims)), "--threads", 1]
        posed += ["--param", parameter] if parameter else []
        for state, roof, pure in known_states(measure, dims, on_bell, rng):
            np.save(state_file, state)
            ways = [[], ["--concave"]] if pure else [PLAIN, ["--prove", "--accuracy", "1e-5"]]
            flags = ways[rng.integers(2)]
            [result] = command("eval", state_file, *posed, *flags, "--save", saved)
            [report] = command("verify", saved)
            assert not any("contradicts" in warning for warning in result["warnings"])
            for claims in (result, report):
                assert (claims["lower_bound"] or 0) <= roof, (dims, flags, claims)
                assert claims["upper_bound"] is None or claims["upper_bound"] >= roof, claims


def evaluate(command, tmp_path, state, *flags):
    np.save(tmp_path / "state.npy", state)
    [result] = command("eval", tmp_path / "state.npy", *flags, "--save", tmp_path / "saved.npz")
    [report] = command("verify", tmp_path / "saved.npz")
    return result, report


def test_renyi_of_a_low_order_is_the_true_measure(command, tmp_path):
    renyi = ["--measure", "renyi", "--param", "alpha=0.1"]
    product, _ = evaluate(command, tmp_path, np.kron([1.0, 2, 5], [1, 2, 3]), *renyi)
    assert product["lower_bound"] == 0
    assert any("magnifies rounding" in warning for warning in product["warnings"])
    bell, _ = evaluate(command, tmp_path, np.array([1.0, 0, 0, 1]), *renyi)
    assert abs(bell["value"] - 1) < 1e-15
    assert 1 - 1e-12 < bell["lower_bound"] <= 1 <= bell["upper_bound"] < 1 + 1e-12


@pytest.mark.parametrize("more", [[], ["--prove"]])
def test_a_dropped_eigenvalue_is_counted_and_shows_no_onset(command, tmp_path, more):
    flags = ["--measure", "concurrence", *more]
    result, report = evaluate(command, tmp_path, barely_separable(16.2), *flags)
    assert result["dropped_weight"] == pytest.approx(math.exp(-32.4), rel=0.05, abs=0)
    for claims in (result, report):
        assert claims["lower_bound"] == 0
        assert any("lost in rounding" in warning for warning in claims["warnings"])


def test_weak_entanglement_that_rounding_cannot_explain_stays_proved(command, tmp_path):
    ket = np.array([math.cos(1e-8), 0, 0, math.sin(1e-8)])
    result, _ = evaluate(command, tmp_path, np.outer(ket, ket), "--measure", "concurrence")
    assert 2e-8 - 1e-12 < result["lower_bound"] <= 2e-8
    assert result["warnings"] == []


def test_an_archive_keeps_its_input_and_what_was_done_to_it(command, tmp_path):
    separable = np.diag([0.3, 0.2, 0.2, 0.3])
    separable[0, 3] = separable[3, 0] = 0.15
    flags = ["--measure", "concurrence", "--max-rank", 1]
    result, report = evaluate(command, tmp_path, separable, *flags)
    assert np.array_equal(np.load(tmp_path / "saved.npz")["input"], separable)
    assert report["warnings"] == result["warnings"]
    assert "truncated from rank 4 to 1" in report["warnings"][0]
    assert "proves nothing about your state" in report["warnings"][1]
