"""States to start from, the partial trace, and the roofs that are known in closed form."""

from collections.abc import Sequence

from . import _core
from ._arguments import ComplexArray, integer, integers
from ._core import InputError
from ._inputs import BasisOrder, read_state


def random_state(dimension: int, *, seed: int) -> ComplexArray:
    """A Haar-random ket."""
    return _core.random_stiefel(integer("dimension", dimension, 1), 1, integer("seed", seed))[:, 0]


def random_density_matrix(dimension: int, rank: int | None = None, *, seed: int) -> ComplexArray:
    """GG†/tr GG† for a Gaussian dimension × rank matrix G. The default is full rank."""
    return _core.random_density_matrix(
        integer("dimension", dimension, 1),
        integer("rank", dimension if rank is None else rank, 1),
        integer("seed", seed),
    )


def isotropic_state(d: int, f: float) -> ComplexArray:
    """Two d-level systems with fidelity f to Σ|ii⟩/√d, and white noise in the rest of the space."""
    return _core.isotropic_state(integer("d", d), f)


def ghz_w_state(p: float) -> ComplexArray:
    """p |GHZ⟩⟨GHZ| + (1 − p) |W⟩⟨W| on three qubits."""
    return _core.ghz_w_state(p)


def partial_trace(
    state: object, traced_out: int | Sequence[int], dims: Sequence[int] | None = None
) -> ComplexArray:
    """The density matrix of the subsystems that are left, with the basis ordered as in `state`."""
    given = read_state(state, dims)
    if not given.dims:
        raise InputError("the partial trace needs the dims, such as dims=(2, 3)")
    gone = integers("traced_out", traced_out)
    data, order = given.for_engine(given.dims)
    left = BasisOrder(tuple(d for i, d in enumerate(order.reversed_dims) if i not in gone))
    return left.to_caller(_core.partial_trace(data, given.dims, gone), 0, 1)


def concurrence_two_qubits(state: object) -> float:
    """Wootters' formula for the roof of `concurrence`."""
    return _core.concurrence_two_qubits(read_state(state).data)


def eof_two_qubits(state: object) -> float:
    """Wootters' formula for the entanglement of formation, in bits."""
    return _core.eof_two_qubits(read_state(state).data)


def eof_isotropic(d: int, f: float) -> float:
    """Terhal and Vollbrecht's entanglement of formation of `isotropic_state(d, f)`, in bits."""
    return _core.eof_isotropic(integer("d", d), f)


def tangle_ghz_w(p: float) -> float:
    """The three-tangle of `ghz_w_state(p)`, after Lohmayer, Osterloh, Siewert and Uhlmann."""
    return _core.tangle_ghz_w(p)
