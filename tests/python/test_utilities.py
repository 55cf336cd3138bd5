import numpy as np
import pytest
from pytest import approx

import qroof


def slope(function, x, direction):
    return (function(x + 1e-6 * direction) - function(x - 1e-6 * direction)) / 2e-6


def test_random_objects_are_valid_and_follow_the_seed():
    assert np.linalg.norm(qroof.random_state(5, seed=1)) == approx(1, abs=1e-12)
    u = qroof.random_stiefel(5, 3, seed=1)
    assert u.conj().T @ u == approx(np.eye(3), abs=1e-12)
    rho = qroof.random_density_matrix(6, 2, seed=1)
    assert (np.trace(rho), np.linalg.matrix_rank(rho, 1e-12)) == (approx(1, abs=1e-12), 2)
    assert np.array_equal(rho, qroof.random_density_matrix(6, 2, seed=1))
    assert not np.allclose(rho, qroof.random_density_matrix(6, 2, seed=2))


def test_closed_forms():
    assert qroof.eof_isotropic(5, 0.3) == approx(0.129322085692982, abs=1e-13)
    assert qroof.tangle_ghz_w(0.7) == approx(0.190667409058085, abs=1e-13)
    state = qroof.isotropic_state(2, 0.9)
    assert qroof.concurrence_two_qubits(state) == approx(0.8, abs=1e-12)
    assert qroof.eof_two_qubits(state) == approx(
        -0.8 * np.log2(0.8) - 0.2 * np.log2(0.2), abs=1e-12
    )


def test_partial_trace_of_a_product():
    a, b = qroof.random_density_matrix(2, seed=1), qroof.random_density_matrix(3, seed=2)
    assert qroof.partial_trace(np.kron(a, b), 1, (2, 3)) == approx(a, abs=1e-12)
    assert qroof.partial_trace(np.kron(a, b), [0], (2, 3)) == approx(b, abs=1e-12)


def test_a_stiefel_matrix_stands_for_a_decomposition(rho):
    values, vectors = qroof.density_eig(rho)
    assert (vectors * values) @ vectors.conj().T == approx(rho, abs=1e-12)
    u = qroof.random_stiefel(5, len(values), seed=1)
    p, psi = qroof.ps_decomposition(u, rho)
    assert np.sqrt(p)[:, None] * psi == approx(u @ (vectors * np.sqrt(values)).T, abs=1e-12)
    average = p @ [qroof.value_and_gradient(member, "entropy")[0] for member in psi]
    assert qroof.ConvexSum(rho, "entropy")(u) == approx(average, abs=1e-12)


@pytest.mark.parametrize("measure", ["entropy", "tangle", "meyer-wallach"])
def test_the_gradient_on_a_pure_state(measure):
    def value(x):
        return qroof.value_and_gradient(x / np.linalg.norm(x), measure, (2, 2, 2))[0]

    psi, direction = qroof.random_state(8, seed=1), qroof.random_state(8, seed=2)
    _, gradient = qroof.value_and_gradient(psi, measure, (2, 2, 2))
    assert np.vdot(gradient, direction).real == approx(slope(value, psi, direction), abs=1e-8)


def test_the_gradient_of_the_convex_sum_in_u_and_in_the_angles(rho):
    h = qroof.ConvexSum(rho, "entropy")
    u, direction = (qroof.random_stiefel(4, h.rank, seed=seed) for seed in (1, 2))
    value, gradient = h.value_and_gradient(u)
    assert value == approx(h(u), abs=1e-12)
    assert np.vdot(gradient, direction).real == approx(slope(h, u, direction), abs=1e-8)

    angles = qroof.stiefel_to_angles(u)
    assert len(angles) == qroof.stiefel_dimension(4, 2) == 12
    assert qroof.angles_to_stiefel(angles, 4, 2) == approx(u, abs=1e-12)
    slopes = [slope(lambda x: h(qroof.angles_to_stiefel(x, 4, 2)), angles, e) for e in np.eye(12)]
    assert qroof.angle_gradient(angles, gradient) == approx(slopes, abs=1e-8)
    chained = [np.vdot(gradient, du).real for du in qroof.angle_derivatives(angles, 4, 2)]
    assert chained == approx(slopes, abs=1e-8)


def test_gram_schmidt():
    u = qroof.orthonormalize([[3, 1], [4j, 0], [0, 0]])
    assert u == approx(np.array([[0.6, 0.8], [0.8j, -0.6j], [0, 0]]), abs=1e-12)
    full = qroof.complete_unitary(u)
    assert full[:, :2] == approx(u, abs=1e-12)
    assert full.conj().T @ full == approx(np.eye(3), abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qroof.random_state(0, seed=1), "'dimension' must be from 1"),
        (lambda: qroof.random_density_matrix(2, 3, seed=1), "rank"),
        (lambda: qroof.random_stiefel(2, 3, seed=1), "r ≤ k"),
        (lambda: qroof.isotropic_state(3, 1.5), "'f'"),
        (lambda: qroof.eof_two_qubits(np.eye(3) / 3), "two qubits|4"),
        (lambda: qroof.partial_trace(np.eye(4) / 4, 0), "needs the dims"),
        (lambda: qroof.partial_trace(np.eye(4) / 4, 2, (2, 2)), "subsystem"),
        (lambda: qroof.angles_to_stiefel([0, 0], 2, 1), "has 3 real angles"),
        (lambda: qroof.stiefel_to_angles(np.ones((3, 2))), "not orthonormal"),
        (lambda: qroof.complete_unitary(np.eye(2, 3)), "not orthonormal"),
        (lambda: qroof.orthonormalize(np.ones((3, 2))), "dependent"),
        (lambda: qroof.ps_decomposition(np.eye(3), np.eye(4) / 4), "has rank 4"),
        (lambda: qroof.ConvexSum(np.eye(4) / 4, "entropy")(np.eye(3)), "has rank 4"),
        (lambda: qroof.value_and_gradient([1, 0, 0, 1], "entropy"), "a ket of norm 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(qroof.InputError, match=message):
        call()
