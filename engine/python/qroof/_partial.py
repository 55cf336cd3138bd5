"""A few expectation values as users hold them: dicts, rows, and QuTiP's and Qiskit's operators."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._arguments import complex_array, integers
from ._core import InputError
from ._inputs import classes_from, read_state
from ._options import plain

# What rounding leaves of an imaginary part, in a mean or a coefficient that was computed.
_REAL_WITHIN = 1e-12
# The keys that hold objects, and the axes of one.
_OBJECTS = {"operators": 2, "kets": 1}


def means_keys(data: Any, dims: Any = None) -> Any:
    """The `state` of a pipeline for the means."""
    if isinstance(data, str | os.PathLike):
        return {"file": os.fsdecode(data)}
    if classes_from("pandas", data):
        data = data.to_dict() if data.ndim == 1 else _pandas_rows(data)
    if not isinstance(data, Mapping):
        data = _from_rows(data)
    if "file" in data:
        return plain(data)
    if not data.keys() & {"operators", "kets"}:
        return {str(key): _numbers(value) for key, value in data.items()}
    keys = {str(key): _numbers(value) for key, value in data.items() if key not in _OBJECTS}
    objects = _Objects()
    for name, axes in _OBJECTS.items():
        if name in data:
            keys[name] = [objects.convert(x, name == "kets") for x in _listed(data[name], axes)]
    return keys | objects.keys(integers("dims", data.get("dims", dims), least=1))


class _Objects:
    """Converts operators and kets, and remembers what they say about the subsystems."""

    def __init__(self) -> None:
        self.dims: set[tuple[int, ...]] = set()
        self.packages: set[str] = set()

    def convert(self, item: Any, is_ket: bool) -> Any:
        qiskit, qutip = classes_from("qiskit", item), classes_from("qutip", item)
        self.packages |= {name for name, own in (("Qiskit", qiskit), ("QuTiP", qutip)) if own}
        if "Pauli" in qiskit:
            return item.to_label()
        if "SparsePauliOp" in qiskit:
            terms: dict[str, complex] = {}
            for letters, coefficient in item.to_list():
                terms[letters] = terms.get(letters, 0) + coefficient
            return {key: _real(f"the coefficient of {key}", c) for key, c in terms.items()}
        if isinstance(item, str):
            return item
        if isinstance(item, Mapping):
            return plain(item)
        if "Operator" in qiskit:
            self._note(item.input_dims())
            return complex_array("an operator", item.data)
        given = read_state(item)
        self._note(given.dims)
        if given.data.shape[1] == 1:
            return {"ket": given.data}
        # As a target, a density matrix must be pure, which the engine checks.
        return {"matrix": given.data} if is_ket else given.data

    def _note(self, dims: Iterable[int]) -> None:
        if len(own := tuple(int(d) for d in dims)) > 1:
            self.dims.add(own)

    def keys(self, given: tuple[int, ...]) -> dict[str, Any]:
        if len(self.packages) > 1:
            raise InputError("QuTiP and Qiskit order subsystems differently; use one of them")
        if len(every := self.dims | ({given} if given else set())) > 1:
            raise InputError(f"the operators and dims= disagree on the dims: {sorted(every)}")
        keys = {"dims": plain(*self.dims)} if self.dims else {}
        return keys | {"reverse_qubits": "true"} if "Qiskit" in self.packages else keys


def _listed(items: Any, axes: int) -> list[Any]:
    """A lone operator or ket, with so many axes, is a list of one."""
    if isinstance(items, np.ndarray) and items.dtype.kind in "biufc":
        alone = items.ndim <= axes or (items.ndim == 2 and 1 in items.shape)
        return [items] if alone else list(items)
    if not isinstance(items, list | tuple):
        return list(items) if isinstance(items, np.ndarray) else [items]
    first: Any = items
    for _ in range(axes):
        first = first[0] if isinstance(first, list | tuple) and first else None
    return [items] if isinstance(first, int | float | complex | np.number) else list(items)


def _from_rows(rows: Any) -> dict[str, Any]:
    is_list = isinstance(rows, Iterable) and not isinstance(rows, np.ndarray)
    listed = list(rows) if is_list and not classes_from("qiskit", rows) else []
    if not listed or not all(isinstance(r, list | tuple) and len(r) in (2, 3) for r in listed):
        raise TypeError(
            "with partial=True, the data must be a dict, the name of a file, or a list of "
            "(operator, mean) or (operator, mean, error)"
        )
    return {
        "operators": np.fromiter((row[0] for row in listed), object, len(listed)),
        "means": [row[1] for row in listed],
        "errors": [row[2] if len(row) == 3 else 0 for row in listed],
    }


def _pandas_rows(frame: Any) -> list[Any]:
    names = [str(name) for name in frame.columns]
    wanted = [name for name in ("string", "mean", "error") if name in names]
    if len(wanted) < len(names) or "mean" not in names:
        raise InputError(f"the table has the columns {names}; it may have string, mean and error")
    return list(frame[wanted].itertuples(index="string" not in names, name=None))


def _real(name: str, value: Any) -> Any:
    number = complex(value)
    if not abs(number.imag) <= _REAL_WITHIN * (1 + abs(number.real)):
        raise InputError(f"{name} must be real, not {value}")
    return plain(number.real)


def _numbers(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _numbers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_numbers(item) for item in value]
    is_complex = isinstance(value, complex | np.complexfloating)
    return _real("a mean", value) if is_complex else plain(value)
