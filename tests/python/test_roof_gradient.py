"""Result.gradient against central differences, along changes of ρ that keep its rank."""

import pickle

import numpy as np
import pytest
import scipy.linalg
from pytest import approx
from qiskit.quantum_info import DensityMatrix

import qroof


def entangled(dims, rank, seed):
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(np.prod(dims), rank)) + 1j * rng.normal(size=(np.prod(dims), rank))
    factor[[0, -1], 0] += 4
    return factor @ factor.conj().T / np.linalg.norm(factor) ** 2


def slopes(rho, gradient, roof):
    """Along ρ → AρA†/tr AρA†, which moves both the eigenvalues and the range."""
    rng, step = np.random.default_rng(0), 1e-4
    generator = (rng.normal(size=rho.shape) + 1j * rng.normal(size=rho.shape)) / len(rho) ** 0.5

    def at(t):
        a = scipy.linalg.expm(t * generator)
        return a @ rho @ a.conj().T / np.trace(a @ rho @ a.conj().T).real

    assert gradient == approx(gradient.conj().T, abs=1e-12)
    predicted = np.vdot(gradient, at(step) - at(-step)).real
    return predicted / (2 * step), (roof(at(step)) - roof(at(-step))) / (2 * step)


@pytest.mark.parametrize(
    ("measure", "dims", "rank", "options"),
    [
        *(("entropy", [2, 2], rank, {}) for rank in (1, 2, 3, 4)),
        *(("concurrence", [2, 2], rank, {"accuracy": 1e-11}) for rank in (2, 3, 4)),
        ("entropy", [3, 3], 3, {}),
        ("entropy", [2, 3], 2, {"concave": True}),
        ("entropy", [2, 3], 2, {"refine": False, "cardinality": 4}),
        ("entropy", [2, 32], 2, {}),
        ("renyi", [2, 2, 2], 2, {"alpha": 1.5, "cut": [1]}),
        ("geometric", [2, 2, 2], 2, {}),
        ("concurrence", [2, 3], 4, {}),
        ("negativity", [3, 3], 2, {}),
        ("tangle", [2, 2, 2], 2, {}),
        ("tangle", [2, 2, 2], 3, {}),
    ],
)
def test_the_gradient_agrees_with_differences(measure, dims, rank, options):
    def solve(rho):
        return qroof.roof(rho, measure, dims, threads=1, **options)

    rho = entangled(dims, rank, seed=1)
    predicted, found = slopes(rho, solve(rho).gradient, lambda moved: solve(moved).value)
    assert abs(found) > 1e-3
    assert predicted == approx(found, abs=1e-5)


def test_a_violator_just_beside_a_member_on_a_kink_is_found():
    rho = entangled([2, 2, 2], 3, seed=1)
    values = [qroof.roof(rho, "tangle", seed=seed, threads=1).value for seed in range(1, 41)]
    assert values == approx([0.168282462347] * 40, abs=1e-8)


@pytest.mark.filterwarnings("ignore:the accuracy .* was not met")
def test_a_root_at_a_kink_costs_digits():
    """Its values are off by a few 1e-8, which the differences divide by their step."""
    rho = entangled([2, 2, 2], 2, seed=1)
    gradient = qroof.roof(rho, "sqrt-tangle").gradient
    predicted, found = slopes(rho, gradient, lambda x: qroof.roof(x, "sqrt-tangle").value)
    assert predicted == approx(found, abs=1e-3)


def test_below_full_rank_the_witness_is_not_the_gradient():
    rho = entangled([2, 2], 2, seed=2)
    predicted, found = slopes(rho, qroof.roof(rho, "entropy").witness, qroof.eof_two_qubits)
    assert abs(predicted - found) > 1e-2


def test_orbits_give_the_same_gradient():
    flip = np.diag([1, -1, -1, 1])
    rho = entangled([2, 2], 1, seed=1)
    rho = 0.5 * (rho + flip @ rho @ flip)
    result = qroof.roof(rho, "entropy", symmetry=["ZZ"])
    assert result.symmetry
    assert result.gradient == approx(qroof.roof(rho, "entropy").gradient, abs=1e-6)


def test_functions_pickles_and_qiskit_states_have_it_too():
    rho = entangled([2, 2], 2, seed=5)
    result = qroof.roof(rho, "linear-entropy")
    expected = pickle.loads(pickle.dumps(result)).gradient
    assert np.array_equal(result.gradient, expected)
    with pytest.warns(qroof.RoofWarning, match="finite differences"):
        own = qroof.roof(rho, lambda psi: 2 * abs(psi[0] * psi[3] - psi[1] * psi[2]) ** 2)
    assert own.gradient == approx(expected, abs=1e-5)
    swapped = qroof.roof(DensityMatrix(rho), "linear-entropy")
    assert swapped.gradient == approx(expected, abs=1e-6)
