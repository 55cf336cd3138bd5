"""The check of a Python measure at the start of a solve."""

import numpy as np
import pytest

import qroof


def impurity(psi):
    m = psi.reshape(2, 2)
    reduced = m @ m.conj().T
    return 1 - np.vdot(reduced, reduced).real, -4 * (reduced @ m).ravel()


def single(psi):
    value, gradient = impurity(psi.astype(np.complex64))
    return np.float32(value), gradient


def altered(change, function=impurity):
    def measure(psi):
        value, gradient = function(psi)
        return value, change(gradient)

    return qroof.Measure(measure, gradient=True)


def briefly(state, measure):
    optimizer = {"name": "lbfgs", "max_iterations": 2}
    with pytest.warns(qroof.RoofWarning):
        result = qroof.roof(state, measure, refine=False, optimizer=optimizer)
    return " ".join(result.warnings)


def states():
    yield qroof.isotropic_state(2, 0.9)
    yield np.diag([0.5, 0, 0, 0.5])
    for seed in range(12):
        yield qroof.random_density_matrix(4, 2 + seed % 3, seed=seed)


@pytest.mark.parametrize("function", [impurity, single])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (np.conj, "is conjugated.*JAX"),
        (lambda g: g.conj() / 2, "is conjugated.*lacks a factor of 2"),
        (lambda g: g / 2, "lacks a factor of 2"),
        (np.negative, "wrong sign"),
        (np.zeros_like, "is zero"),
        (np.real, "no imaginary part"),
    ],
)
def test_a_wrong_gradient_is_refused_with_its_cause(function, change, message):
    for state in states():
        with pytest.raises(qroof.ComputeError, match=message):
            qroof.roof(state, altered(change, function))


@pytest.mark.parametrize(
    "measure",
    [qroof.Measure(single, True), lambda psi: single(psi)[0], altered(lambda g: g.astype("c8"))],
)
def test_single_precision_is_named(measure):
    for state in states():
        assert "single precision" in briefly(state, measure)


def test_a_slight_error_is_a_warning(rho):
    assert "finite differences by a relative 1e-03" in briefly(rho, altered(lambda g: 1.001 * g))


def root(psi):
    value, gradient = impurity(psi)
    length = np.sqrt(abs(value)) + 1e-300
    return length, gradient / max(2 * length, 1e-9)


def ramp(psi):
    value, gradient = impurity(psi)
    return (value - 0.2, gradient) if value > 0.2 else (0.0, 0 * gradient)


def largest_population(psi):
    largest = np.argmax(abs(psi))
    return abs(psi[largest]) ** 2, 2 * psi * (np.arange(4) == largest)


def sawtooth(psi):
    value, gradient = impurity(psi)
    return abs(np.sin(300 * value)), 300 * np.cos(300 * value) * np.sign(
        np.sin(300 * value)
    ) * gradient


@pytest.mark.filterwarnings("ignore::qroof.RoofWarning")
@pytest.mark.parametrize("function", [impurity, root, ramp, largest_population, sawtooth])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_kinks_raise_no_alarm(function, unit):
    def measure(psi):
        value, gradient = function(psi)
        return unit * value, unit * gradient

    # Every state in the range of these is a product, or all but.
    turn = np.kron(*(qroof.random_stiefel(2, 2, seed=seed) for seed in (1, 2)))
    kets = [turn @ np.array([[1, 0, 0, tilt], [0, 1, 0, 0]]).T for tilt in (0, 1e-12, 1e-7, 1e-5)]
    at_zero = [k @ k.conj().T / np.vdot(k, k).real for k in kets]
    optimizer = {"name": "lbfgs", "max_iterations": 1}
    for state in [*states(), *at_zero]:
        result = qroof.roof(state, qroof.Measure(measure, True), refine=False, optimizer=optimizer)
        assert [text for text in result.warnings if "limits the accuracy" in text] == []


def test_only_the_range_of_the_state_counts():
    def on_even_parity(psi):
        if abs(psi[1]) + abs(psi[2]) > 1e-12:
            return np.nan, psi
        return impurity(psi)

    state = np.array([[0.5, 0, 0, 0.3j], [0] * 4, [0] * 4, [-0.3j, 0, 0, 0.5]])
    result = qroof.roof(state, qroof.Measure(on_even_parity, True))
    assert result.value == pytest.approx(0.18, abs=1e-8)
    with pytest.raises(qroof.ComputeError, match="conjugated"):
        qroof.roof(state, altered(np.conj, on_even_parity))
