"""Counts as users hold them: dicts, tables, Qiskit's experiments and files."""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arguments import complex_array
from ._core import InputError
from ._inputs import classes_from


def read_counts(counts: object) -> tuple[dict[str, str], Any]:
    """The keys of the state, and JSON text or named arrays unless the counts are in a file."""
    if isinstance(counts, str | os.PathLike):
        return {"counts": "true", "file": os.fsdecode(counts)}, None
    if "ExperimentData" in classes_from("qiskit_experiments", counts):
        held = _counts_in_memory(_tomography_counts(counts))
        return {"counts": "true", "reverse_qubits": "true"}, held
    return {"counts": "true"}, _counts_in_memory(counts)


def _counts_in_memory(counts: Any) -> Any:
    if classes_from("pandas", counts):
        counts = counts.to_dict("records") if counts.ndim == 2 else counts.to_dict()
    if isinstance(counts, Mapping) and counts.keys() & {"projectors", "povm", "kets", "tomo_input"}:
        arrays = {str(key): complex_array(f"'{key}'", _dense(item)) for key, item in counts.items()}
        return {key: (array.shape, array.ravel()) for key, array in arrays.items()}
    if not isinstance(counts, Mapping | list | tuple):
        raise TypeError(
            "the counts must be a dict, a pandas table, the data of a StateTomography or a file, "
            f"not {type(counts).__name__}"
        )
    return json.dumps(_as_json(counts))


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


def _tomography_counts(experiment_data: Any) -> dict[str, Counter[str]]:
    """Pauli counts in Qiskit's order, without the circuit's own classical bits."""
    records = experiment_data.block_for_results().data()
    analysis = getattr(experiment_data.experiment, "analysis", None)
    basis = getattr(getattr(analysis, "options", None), "measurement_basis", None)
    if basis is not None and type(basis).__name__ != "PauliMeasurementBasis":
        raise InputError("the tomography is not in the Pauli basis; pass its projectors and counts")
    if not records:
        raise InputError("the experiment has no data")
    settings: dict[str, Counter[str]] = defaultdict(Counter)
    for record in records:
        about = record.get("metadata", {})
        if "m_idx" not in about or "p_idx" in about or about.get("cond_clbits"):
            raise InputError("the data are not those of one plain, unconditioned StateTomography")
        setting = "".join("ZXY"[index] for index in reversed(about["m_idx"]))
        for key, count in record["counts"].items():
            bits = key.replace(" ", "")
            settings[setting]["".join(bits[-1 - i] for i in reversed(about["clbits"]))] += count
    return settings
