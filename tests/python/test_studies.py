"""`find` and `quantities` on seeded problems, against NumPy and SciPy."""

import json

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq, minimize

import qroof

PAULI = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def run(folder, **experiment):
    file = folder / "study.yaml"
    file.write_text(json.dumps({"experiments": [experiment]}))
    return qroof.run(file, threads=1)


def thermal(terms, temperature):
    h = sum(c * np.kron(PAULI[a], PAULI[b]) for (a, b), c in terms.items())
    rho = expm(-h / temperature)
    return rho / np.trace(rho)


def wootters(rho):
    """The concurrence before it is cut off at zero."""
    flip = np.kron(PAULI["Y"], PAULI["Y"])
    root = np.linalg.cholesky(rho)
    values = np.linalg.svd(root.T @ flip @ root, compute_uv=False)
    return values[0] - values[1:].sum()


def random_terms(seed):
    rng = np.random.default_rng(seed)
    names = ["XX", "YY", "ZZ", "ZI", "IZ", "XI", "XY"]
    return dict(zip(names, rng.uniform(0.3, 1, len(names)).tolist(), strict=True))


@pytest.mark.parametrize("measure", ["entropy", "concurrence", "linear-entropy", "negativity"])
@pytest.mark.parametrize("seed", range(3))
def test_threshold_temperature(tmp_path, seed, measure):
    terms = random_terms(seed)
    state = {"family": "thermal", "temperature": "T", "hamiltonian": terms}
    (row,) = run(tmp_path, state=state, measure=measure, find={"zero": {"T": [0.3, 20]}})
    expected = brentq(lambda t: wootters(thermal(terms, t)), 0.3, 20, xtol=1e-12)
    assert row["T"] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("measure", ["concurrence", "linear-entropy"])
@pytest.mark.parametrize("seed", range(3))
def test_zero_from_the_roof_alone(tmp_path, seed, measure):
    """A formula has no free states, so its zero is extrapolated."""
    terms = random_terms(seed)
    rows = run(
        tmp_path,
        state={"family": "thermal", "temperature": "T", "hamiltonian": terms},
        quantities={"roof": {"measure": measure}, "same": "roof"},
        find={"zero": {"T": [0.3, 5]}},
    )
    expected = brentq(lambda t: wootters(thermal(terms, t)), 0.3, 5, xtol=1e-12)
    assert rows[1]["T"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_best_fields(tmp_path, seed):
    terms = random_terms(seed) | {"ZI": "a", "IZ": "b"}
    (row,) = run(
        tmp_path,
        state={"family": "thermal", "temperature": 0.5, "hamiltonian": terms},
        measure="concurrence",
        find={"maximum": {"a": [-1, 1.5], "b": [-1.2, 0.9]}},
    )

    def loss(x):
        return -wootters(thermal(terms | {"ZI": x[0], "IZ": x[1]}, 0.5))

    found = [row["a"], row["b"]]
    best = minimize(loss, np.add(found, 0.01), method="BFGS", jac="3-point", tol=1e-10)
    assert row["find"] == "local_maximum"
    assert found == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_monogamy_residual_is_the_tangle(tmp_path, seed):
    rows = run(
        tmp_path,
        state={"family": "random", "dims": [2, 2, 2], "rank": 1, "seed": seed},
        measure="concurrence",
        solve={"prove": True},
        quantities={
            "whole": {},
            "first": {"steps": [{"keep": [0, 1]}]},
            "second": {"steps": [{"keep": [0, 2]}]},
            "tau": {"measure": "tangle"},
            "miss": "whole^2 - first^2 - second^2 - tau",
        },
    )
    miss = rows[-1]
    assert miss["quantity"] == "miss"
    assert abs(miss["value"]) < 1e-8
    assert -1e-5 < miss["lower_bound"] < 0 < miss["upper_bound"] < 1e-5


def test_times_beside_a_stack(tmp_path):
    times = np.array([0, 0.1, 0.4])
    kets = np.array([[np.cos(t), 0, 0, np.sin(t)] for t in times])
    np.savez(tmp_path / "run.npz", times=times, rho=np.einsum("ti,tj->tij", kets, kets))
    rows = run(tmp_path, state="run.npz", measure="concurrence")
    assert [row["time"] for row in rows] == times.tolist()
    assert [row["value"] for row in rows] == pytest.approx(np.sin(2 * times), abs=1e-12)
