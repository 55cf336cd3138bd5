"""Counts as users hold them: dicts, tables, Qiskit's experiments and files."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arguments import complex_array
from ._core import InputError
from ._inputs import classes_from
from ._qiskit_counts import tomography_counts


def read_counts(counts: object) -> tuple[dict[str, str], Any]:
    """The keys of the state, and JSON text or named arrays unless the counts are in a file."""
    if isinstance(counts, str | os.PathLike):
        return {"counts": "true", "file": os.fsdecode(counts)}, None
    if "ExperimentData" in classes_from("qiskit_experiments", counts):
        held = _counts_in_memory(tomography_counts(counts))
        return {"counts": "true", "reverse_qubits": "true"}, held
    return {"counts": "true"}, _counts_in_memory(counts)


def _counts_in_memory(counts: Any) -> Any:
    if classes_from("pandas", counts):
        counts = _table(counts)
    if isinstance(counts, Mapping) and counts.keys() & {"projectors", "povm", "kets", "tomo_input"}:
        arrays = {str(key): complex_array(f"'{key}'", _dense(item)) for key, item in counts.items()}
        return {key: (array.shape, array.ravel()) for key, array in arrays.items()}
    if not isinstance(counts, Mapping | list | tuple | np.ndarray):
        raise TypeError(
            "the counts must be a dict, a pandas table, the data of a StateTomography or a file, "
            f"not {type(counts).__name__}"
        )
    if len(counts) == 0:
        raise InputError("found no counts")
    return json.dumps(_as_json(counts))


def _table(frame: Any) -> dict[str, Any]:
    """A table or a Series of pandas, with its index as its first columns."""
    if frame.ndim == 1:
        frame = frame.to_frame(frame.name if isinstance(frame.name, str) else "counts")
    columns = [_as_key(name) for name in frame.columns]
    rows = frame.to_numpy(dtype=object).tolist()
    if "RangeIndex" not in classes_from("pandas", frame.index):
        columns = ["index" if name is None else str(name) for name in frame.index.names] + columns
        keys = [key if frame.index.nlevels > 1 else [key] for key in frame.index]
        rows = [[*key, *row] for key, row in zip(keys, rows, strict=True)]
    nested = (Mapping, list, tuple, np.ndarray)
    data = [[json.dumps(_as_json(x)) if isinstance(x, nested) else x for x in row] for row in rows]
    return {"columns": columns, "data": data}


def _dense(value: Any) -> Any:
    """Takes the numbers out of QuTiP's and Qiskit's objects, also in nested lists."""
    if isinstance(value, list | tuple):
        return [_dense(item) for item in value]
    if classes_from("qutip", value):
        return value.dag().full() if value.isbra else value.full()
    return value.data if classes_from("qiskit", value) else value


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = {_as_key(key): _as_json(item) for key, item in value.items()}
        if len(entries) < len(value):
            raise InputError("two keys of the counts spell the same label")
        return entries
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    # As text, the engine names what JSON cannot hold.
    plain = isinstance(value, int) or (isinstance(value, float) and np.isfinite(value))
    return value if plain else str(value)


def _as_key(key: Any) -> str:
    return "".join(map(str, key)) if isinstance(key, tuple) else str(key)
