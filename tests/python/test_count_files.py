"""Counts in the containers that only Python can write or hold."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.io
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError
from qiskit_experiments.library import MitigatedStateTomography, StateTomography
from qiskit_experiments.library.tomography.basis import LocalMeasurementBasis

import qroof

RHO = qroof.random_density_matrix(4, 4, seed=5)
KETS = np.array([[2**0.5, 0], [0, 2**0.5], [1, 1], [1, -1], [1, 1j], [1, -1j]]) / 2**0.5
PAIRS = np.einsum("ia,jb->ijab", KETS, KETS).reshape(6, 6, 4)
GRID = np.round(1e6 * np.einsum("ija,ab,ijb->ij", PAIRS.conj(), RHO, PAIRS).real)
LABELS = ["".join(pair) for pair in itertools.product("HVDARL", repeat=2)]
SETTINGS = ["".join(pair) for pair in itertools.product("ZXY", repeat=2)]
BY_SETTING = GRID.reshape(3, 2, 3, 2).transpose(0, 2, 1, 3).reshape(9, 4)


def fitted(counts, **options):
    results = qroof.roof_from_counts(counts, "concurrence", bootstrap=0, accuracy=1e-3, **options)
    return [r.fitted_state for r in results] if isinstance(results, list) else results.fitted_state


def test_tables_and_grids_of_pandas():
    wide = pd.DataFrame(BY_SETTING, index=SETTINGS, columns=["00", "01", "10", "11"])
    for table in (
        pd.DataFrame(GRID, index=list("HVDARL"), columns=list("HVDARL")),
        pd.Series(GRID.ravel(), index=LABELS),
        wide,
        wide.T,
        wide.stack(),
        pd.DataFrame({"basis": SETTINGS, "counts": wide.to_dict("records")}),
    ):
        assert np.abs(fitted(table) - RHO).max() < 1e-5
    with pytest.raises(qroof.InputError, match="holds rates"):
        fitted(pd.Series(GRID.ravel(), index=LABELS, name="counts/s"))


def test_labels_in_cells_and_stacks_of_counts(tmp_path):
    cells = np.array(list(zip(LABELS, GRID.ravel(), strict=True)), dtype=object)
    scipy.io.savemat(tmp_path / "a.mat", {"labels": cells[:, 0], "counts": GRID.ravel()})
    scipy.io.savemat(tmp_path / "b.mat", {"data": cells})
    np.savez(tmp_path / "c.npz", **dict(zip(SETTINGS, BY_SETTING, strict=True)))
    for name in ("a.mat", "b.mat", "c.npz"):
        assert np.abs(fitted(tmp_path / name) - RHO).max() < 1e-5

    white = np.full((9, 4), 250)
    np.savez(tmp_path / "d.npz", settings=SETTINGS, counts=[white, BY_SETTING])
    np.savez(tmp_path / "e.npz", kets=PAIRS, counts=[white.reshape(6, 6), GRID])
    for name in ("d.npz", "e.npz"):
        assert np.abs(np.array(fitted(tmp_path / name)) - [np.eye(4) / 4, RHO]).max() < 1e-5

    np.savez(tmp_path / "f.npz", labels=LABELS, counts=GRID.ravel(), power=GRID.T.ravel())
    with pytest.raises(qroof.InputError, match="ignore=power"):
        fitted(tmp_path / "f.npz")
    roles = {
        c["name"]: c["role"] for c in qroof.inspect(tmp_path / "f.npz", counts=True)["columns"]
    }
    assert roles == {"labels": "setting", "counts": "counts", "power": "unknown"}


def entangling_circuit():
    circuit = QuantumCircuit(2)
    circuit.ry(1.0, 0)
    circuit.cx(0, 1)
    circuit.rx(0.7, 1)
    return circuit


def test_a_custom_basis_of_qiskit_is_used_without_an_analysis():
    turns = [QuantumCircuit(1) for _ in range(3)]
    turns[0].ry(0.4, 0)
    turns[1].rx(1.3, 0)
    turns[2].ry(1.9, 0)
    circuit = entangling_circuit()
    basis = LocalMeasurementBasis("turned", turns)
    experiment = StateTomography(circuit, measurement_basis=basis, analysis=None)
    data = experiment.run(AerSimulator(seed_simulator=1, max_parallel_threads=1), shots=4000)
    assert np.abs(fitted(data) - DensityMatrix(circuit).data).max() < 0.03


def test_a_mitigated_tomography_of_qiskit_brings_its_calibration():
    noise = NoiseModel()
    noise.add_readout_error(ReadoutError([[0.98, 0.02], [0.2, 0.8]]), [0])
    circuit = entangling_circuit()
    backend = AerSimulator(noise_model=noise, seed_simulator=1, max_parallel_threads=1)
    data = MitigatedStateTomography(circuit).run(backend, shots=8000, analysis=None)
    assert np.abs(fitted(data) - DensityMatrix(circuit).data).max() < 0.03
