"""St(k, r), the k × r matrices with orthonormal columns, and its Euler-Hurwitz angles."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import ComplexArray, RealArray, complex_array, integer, matrix
from ._core import InputError


def _shape(k: int, r: int) -> tuple[int, int]:
    k, r = integer("k", k, 1), integer("r", r, 1)
    if not r <= k < 2**31:
        raise InputError(f"St(k, r) needs r ≤ k < 2**31, but k is {k} and r is {r}")
    return k, r


def _angles(angles: ArrayLike, k: int, r: int) -> RealArray:
    array = complex_array("the list of angles", angles)
    count = stiefel_dimension(k, r)
    if array.shape != (count,) or array.imag.any():
        raise InputError(f"St({k}, {r}) has {count} real angles, not an array of {array.shape}")
    return np.array(array.real)


def stiefel_point(u: ArrayLike) -> ComplexArray:
    array = matrix("U", u)
    if not np.linalg.norm(array.conj().T @ array - np.eye(array.shape[1])) < 1e-6:
        raise InputError("the columns of U are not orthonormal")
    return array


def stiefel_dimension(k: int, r: int) -> int:
    """2kr − r², the number of real parameters of St(k, r)."""
    return _core.stiefel_dimension(*_shape(k, r))


def random_stiefel(k: int, r: int, *, seed: int) -> ComplexArray:
    """A Haar-random point of St(k, r), which is a unitary if k = r."""
    return _core.random_stiefel(*_shape(k, r), integer("seed", seed))


def orthonormalize(u: ArrayLike) -> ComplexArray:
    """Gram-Schmidt on the columns."""
    array = matrix("U", u)
    _shape(*array.shape)
    try:
        return _core.orthonormalize(array)
    except ValueError as error:
        raise InputError(str(error)) from None


def complete_unitary(u: ArrayLike) -> ComplexArray:
    """A k × k unitary whose first columns are U."""
    return _core.complete_unitary(stiefel_point(u))


def stiefel_to_angles(u: ArrayLike) -> RealArray:
    """Each Givens rotation's ϑ, then each one's φ, then the r phases."""
    return _core.stiefel_to_angles(stiefel_point(u))


def angles_to_stiefel(angles: ArrayLike, k: int, r: int) -> ComplexArray:
    """The inverse of `stiefel_to_angles`."""
    return _core.angles_to_stiefel(_angles(angles, k, r), k, r)


def angle_derivatives(angles: ArrayLike, k: int, r: int) -> ComplexArray:
    """∂U/∂x for each angle x, stacked along the first axis."""
    return np.stack(_core.angle_derivatives(_angles(angles, k, r), k, r))


def angle_gradient(angles: ArrayLike, gradient: ArrayLike) -> RealArray:
    """The gradient in the angles of a function whose gradient in U is `gradient`."""
    slopes = matrix("the gradient", gradient)
    return _core.angle_gradient(_angles(angles, *slopes.shape), slopes)
