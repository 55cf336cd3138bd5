"""The data of qiskit-experiments' state tomography, in a layout that the engine reads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._core import InputError


def tomography_counts(experiment_data: Any) -> Any:
    """Records as Qiskit saves them, or operators and counts if the basis is not Pauli's."""
    records = [_plain_record(record) for record in experiment_data.block_for_results().data()]
    if not records:
        raise InputError("the experiment has no data")
    measured = [record for record in records if "state_label" not in record["metadata"]]
    for about in (record["metadata"] for record in measured):
        if "m_idx" not in about or "p_idx" in about or about.get("cond_clbits"):
            raise InputError("the data are not those of one plain, unconditioned StateTomography")
    experiment = experiment_data.experiment
    if hasattr(experiment, "component_experiment"):  # a calibration, and then the tomography
        experiment = experiment.component_experiment(-1)
        calibration = [record for record in records if "state_label" in record["metadata"]]
        return measured + [_of_qubits(record, experiment._meas_indices) for record in calibration]
    # The analysis may know the basis better, with its noise. Without one, only the experiment does.
    options = getattr(getattr(experiment, "analysis", None), "options", None)
    basis = getattr(options, "measurement_basis", None)
    if basis is None:
        basis = getattr(experiment, "_meas_circ_basis", None)
    if basis is None or (
        type(basis).__name__ == "PauliMeasurementBasis" and not getattr(basis, "_qubit_povms", None)
    ):
        return records
    return _operators_and_counts(measured, basis, experiment._meas_physical_qubits)


def _plain_record(record: Mapping[str, Any]) -> dict[str, Any]:
    about = record.get("metadata") or {}
    while len(about.get("composite_metadata", ())) == 1:
        about = about["composite_metadata"][0]
    keys = ("m_idx", "p_idx", "clbits", "cond_clbits", "state_label")
    return {
        "counts": record.get("counts", {}),
        "metadata": {key: about[key] for key in keys if key in about},
    }


def _bits(key: str, places: Any) -> str:
    """Those bits of a key, which are counted from its right and come back in that order too."""
    bits = key.replace(" ", "")
    return "".join(bits[-1 - place] for place in reversed(places))


def _of_qubits(calibration: dict[str, Any], qubits: Any) -> dict[str, Any]:
    counts: dict[str, int] = {}
    for key, count in calibration["counts"].items():
        counts[_bits(key, qubits)] = counts.get(_bits(key, qubits), 0) + count
    prepared = _bits(calibration["metadata"]["state_label"], qubits)
    return {"counts": counts, "metadata": {"state_label": prepared}}


def _operators_and_counts(records: list[dict[str, Any]], basis: Any, qubits: Any) -> dict[str, Any]:
    outcomes = 2 ** len(qubits)
    if tuple(basis.outcome_shape(qubits)) != (2,) * len(qubits):
        raise InputError("the basis has other outcomes than bits; pass its projectors and counts")
    counts = np.zeros((len(records), outcomes))
    povm = []
    for row, record in zip(counts, records, strict=True):
        about = record["metadata"]
        povm.append([basis.matrix(about["m_idx"], i, qubits) for i in range(outcomes)])
        for key, count in record["counts"].items():
            row[int(_bits(key, about["clbits"]), 2)] += count
    return {"povm": np.array(povm), "counts": counts, "dims": basis.matrix_shape(qubits)[::-1]}
