import threading

import numpy as np
import pytest
from pytest import approx

import qroof


def determinant(psi):
    return psi[0] * psi[3] - psi[1] * psi[2]


def square(psi, scale=1):
    """The square of the concurrence."""
    return scale * 4 * abs(determinant(psi)) ** 2


def square_gradient(psi, scale=1):
    return scale * 8 * determinant(psi) * (psi[::-1] * [1, -1, -1, 1]).conj()


def concurrence(psi, width=0):
    s = square(psi) + 1e-300
    root = np.sqrt(s + width**2)
    return root - width, square_gradient(psi) / (2 * root)


@pytest.mark.parametrize(
    "measure",
    [
        qroof.Measure(square, square_gradient),
        qroof.Measure(lambda psi, scale: (square(psi, scale), square_gradient(psi, scale)), True),
    ],
)
def test_with_a_gradient_and_a_parameter(measure, rho):
    result = qroof.roof(rho, measure, scale=3)
    assert result.value == approx(3 * qroof.concurrence_two_qubits(rho) ** 2, abs=1e-8)
    assert (result.status, result.parameters) == ("converged", {"scale": "3"})


def test_without_a_gradient(rho):
    with pytest.warns(qroof.RoofWarning, match="gradient of square is by finite differences"):
        result = qroof.roof(rho, square, (2, 2))
    assert result.value == approx(qroof.concurrence_two_qubits(rho) ** 2, abs=1e-8)
    assert (result.measure, result.dims) == ("square", (2, 2))


@pytest.mark.parametrize("smoothing", [2, "width"])
def test_declared_smoothing_settles_in_a_kink(smoothing):
    separable = np.diag([0.5, 0, 0, 0.5])
    widths = set()

    def watched(psi, **width):
        widths.update(width.values())
        return concurrence(psi, **width)

    measure = qroof.Measure(watched, True, nonnegative=True, smoothing=smoothing)
    result = qroof.roof(separable, measure)
    assert result.value == approx(0, abs=1e-8)
    assert result.lower_bound == 0
    assert (max(widths, default=0) > 0) == (smoothing == "width")


def test_it_runs_on_the_calling_thread_and_owns_its_argument(rho):
    threads, kept = set(), []

    def measure(psi):
        threads.add(threading.get_ident())
        kept.append((psi, psi.copy()))
        return square(psi)

    qroof.roof(rho, qroof.Measure(measure, square_gradient), threads=2, restarts=2)
    assert threads == {threading.get_ident()}
    assert all((psi == copy).all() for psi, copy in kept)


@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt()])
@pytest.mark.parametrize("share", [0, 0.1, 0.9])
def test_its_exception_comes_back_as_itself(error, share, rho):
    calls, last = 0, np.inf

    def measure(psi):
        nonlocal calls
        calls += 1
        if calls > last:
            raise error
        return square(psi), square_gradient(psi)

    qroof.roof(rho, qroof.Measure(measure, True), restarts=2)
    calls, last = 0, int(share * calls)
    with pytest.raises(type(error)) as caught:
        qroof.roof(rho, qroof.Measure(measure, True), restarts=2)
    assert caught.value is error
    assert calls == last + 1


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (lambda psi: np.nan, "'<lambda>' gave a value that is NaN"),
        (lambda psi: None, "must return a real number, not None"),
        (lambda psi: 1j, "must return a real number"),
        (lambda psi: abs(psi), "must return a real number"),
        (concurrence, "pass gradient=True"),
        (qroof.Measure(square, True), r"must return \(value, gradient\)"),
        (qroof.Measure(square, lambda psi: psi[:3]), r"gradient of shape \(3,\), not \(4,\)"),
        (qroof.Measure(square, lambda psi: psi * np.nan), "gradient that is NaN"),
    ],
)
def test_a_wrong_return_value_is_named(measure, message, rho):
    with pytest.raises(qroof.ComputeError, match=message):
        qroof.roof(rho, measure)


def test_an_expectation_value_may_be_complex_by_rounding():
    assert qroof.roof([0.6, 0.8], lambda psi: abs(psi[0]) ** 2 + 1e-17j).value == approx(
        0.36, abs=1e-12
    )


@pytest.mark.parametrize("smoothing", [1, -2, np.nan, "own"])
def test_a_bad_smoothing_is_refused(smoothing):
    with pytest.raises(qroof.InputError, match="'smoothing' must be a power above 1"):
        qroof.Measure(square, smoothing=smoothing)
