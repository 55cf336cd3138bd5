"""States as users hold them: arrays, QuTiP and Qiskit objects, and stacks of these."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arguments import ComplexArray, complex_array, integers
from ._core import InputError
from ._options import plain


@dataclass(frozen=True)
class BasisOrder:
    """Turns the caller's order of the basis into the engine's Kronecker order, and back."""

    #: The dims, if the caller has subsystem 0 as the least significant digit.
    reversed_dims: tuple[int, ...] = ()

    def to_engine(self, array: ComplexArray, *axes: int) -> ComplexArray:
        return _reverse_digits(array, self.reversed_dims[::-1], axes)

    def to_caller(self, array: ComplexArray, *axes: int) -> ComplexArray:
        return _reverse_digits(array, self.reversed_dims, axes)


def _reverse_digits(array: ComplexArray, dims: Sequence[int], axes: Sequence[int]) -> ComplexArray:
    if len(dims) > 1:
        order = np.arange(np.prod(dims)).reshape(dims).transpose().ravel()
        for axis in axes:
            array = array.take(order, axis)
    return array


@dataclass(frozen=True)
class State:
    data: ComplexArray  #: d × d, or d × 1 for a ket, in the caller's order
    dims: tuple[int, ...]  #: empty if unknown
    little_endian: bool

    def for_engine(self, dims: Sequence[int]) -> tuple[ComplexArray, BasisOrder]:
        order = BasisOrder(tuple(dims) if self.little_endian else ())
        axes = (0, 1) if self.data.shape[1] > 1 else (0,)
        return order.to_engine(self.data, *axes), order


def classes_from(package: str, value: Any) -> set[str]:
    """Recognises a library's objects without importing it."""
    return {c.__name__ for c in type(value).__mro__ if c.__module__.split(".")[0] == package}


def _is_object(value: Any) -> bool:
    return bool(classes_from("qutip", value) or classes_from("qiskit", value))


def _unwrap(state: Any) -> tuple[Any, Sequence[int], bool]:
    """The numbers, the object's own dims, and whether subsystem 0 is the last digit."""
    if "Qobj" in classes_from("qutip", state):
        if state.isbra:
            state = state.dag()
        if not (state.isket or (state.isoper and state.dims[0] == state.dims[1])):
            raise InputError(f"a Qobj of type '{state.type}' with dims {state.dims} is no state")
        return state.full(), state.dims[0], False
    if {"DensityMatrix", "Statevector"} & classes_from("qiskit", state):
        return state.data, state.dims(), True
    if _is_object(state):
        raise TypeError(
            f"the state must be a Qobj, DensityMatrix or Statevector, not {type(state).__name__}"
        )
    if isinstance(state, str | bytes | os.PathLike):
        raise TypeError(f"the state must be an array; qroof.load({state!r}) reads a file")
    return state.toarray() if hasattr(state, "toarray") else state, (), False


def read_state(state: Any, dims: Any = None) -> State:
    numbers, own_dims, little_endian = _unwrap(state)
    data = complex_array("the state", numbers)
    if data.ndim == 1 or (data.ndim == 2 and 1 in data.shape):
        data = data.reshape(-1, 1)
    elif data.ndim != 2 or data.shape[0] != data.shape[1]:
        raise InputError(
            f"the shape {data.shape} is neither a ket's nor a square matrix's; "
            "roof takes n states in the shape (n, d, d) or (n, d, 1)"
        )
    given = integers("dims", dims, least=1)
    # An object made from a bare array has one subsystem, which says nothing about its parts.
    own = tuple(int(d) for d in own_dims) if len(own_dims) > 1 else ()
    if given and own and given != own:
        raise InputError(f"dims={given} contradicts the state's own dims {own}")
    if given:
        _core.check_dims(given, len(data))
    return State(data, given or own, little_endian)


def source_keys(state: Any, dims: Any = None) -> Any:
    """The `state` of a pipeline, for a description, a file or an array."""
    if isinstance(state, Mapping) and not isinstance(state.get("kets", ""), str):
        rest = plain({key: value for key, value in state.items() if key != "kets"})
        return _rows_of_kets(state["kets"], state.get("dims", dims)) | dict(rest)
    if isinstance(state, Mapping | str | os.PathLike):
        return plain(state)
    given = read_state(state, dims)
    keys = {"matrix": given.data, "dims": plain(given.dims) or None}
    return keys | {"reverse_qubits": "true"} if given.little_endian else keys


def _rows_of_kets(kets: Any, dims: Any) -> dict[str, Any]:
    """The keys for kets in an array, or in a list of arrays or objects."""
    if isinstance(kets, list | tuple) and kets and _is_object(kets[0]):
        states = [read_state(ket, dims) for ket in kets]
        first = states[0]
        kinds = {(state.data.shape, state.dims, state.little_endian) for state in states}
        if len(kinds) > 1 or first.data.shape[1] > 1:
            raise InputError("an ensemble needs kets, all of one kind and with the same dims")
        keys = {"kets": np.hstack([s.data for s in states]).T, "dims": plain(first.dims) or None}
        return keys | {"reverse_qubits": "true"} if first.little_endian else keys
    rows = complex_array("the ensemble", kets.toarray() if hasattr(kets, "toarray") else kets)
    if (
        sum(extent > 1 for extent in rows.shape[1:]) > 1
        and integers("dims", dims) != rows.shape[1:]
    ):
        raise InputError(
            f"an ensemble has one ket a row; for the shape {rows.shape}, give "
            f"dims={rows.shape[1:]} if each ket is a tensor"
        )
    return {"kets": rows.reshape(len(rows) if rows.ndim > 1 else 1, -1)}


def ensemble_keys(state: Any) -> Any:
    """What `ensemble=True` makes of an array or a list: one state, and no stack."""
    return state if isinstance(state, Mapping | str | os.PathLike) else {"kets": state}


def split_stack(state: Any) -> list[Any] | None:
    """The states of a stack, or None for a single state."""
    if isinstance(state, np.ndarray) and state.dtype != object:
        return list(state) if state.ndim == 3 else None
    if not (isinstance(state, list | tuple | np.ndarray) and np.iterable(state)):
        return None
    try:
        whole = any(_is_object(item) or np.ndim(item) == 2 for item in state)
    except ValueError:
        raise InputError("the state has rows of different lengths") from None
    return list(state) if whole else None
