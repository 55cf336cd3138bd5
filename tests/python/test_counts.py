import doctest
import itertools
import json
import os
import pickle
import re
import subprocess
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_experiments.library import ProcessTomography, StateTomography

import qroof

BASES = {"X": [[1, 1], [1, -1]], "Y": [[1, 1j], [1, -1j]], "Z": [[2**0.5, 0], [0, 2**0.5]]}


def pauli_counts(rho, shots=2000):
    rng = np.random.default_rng(1)
    counts = {}
    for setting in itertools.product("XYZ", repeat=2):
        kets = reduce(np.kron, [np.array(BASES[letter]) / 2**0.5 for letter in setting])
        chances = np.einsum("ia,ab,ib->i", kets.conj(), rho, kets).real.clip(0)
        seen = rng.multinomial(shots, chances)
        counts["".join(setting)] = {f"{i:02b}": count for i, count in enumerate(seen)}
    return counts


def test_a_dict_a_table_and_a_file_give_what_the_command_gives(rho, command, tmp_path):
    counts = pauli_counts(rho)
    file = tmp_path / "counts.json"
    file.write_text(json.dumps(counts, default=int))
    [printed] = command("eval", file, "--counts", "--measure", "entropy", "--bootstrap", 10)
    rows = [(setting, *item) for setting in counts for item in counts[setting].items()]
    table = pd.DataFrame(rows, columns=["setting", "outcome", "count"])
    grid = [list(outcomes.values()) for outcomes in counts.values()]
    np.savez(tmp_path / "counts.npz", settings=list(counts), counts=grid)
    for given in (counts, file, table, tmp_path / "counts.npz"):
        result = qroof.roof_from_counts(given, "entropy", bootstrap=10)
        assert (result.value, result.confident_bound, list(result.interval)) == (
            printed["value"],
            printed["confident_bound"],
            printed["interval"],
        )
    assert 0 < result.confident_bound < qroof.eof_two_qubits(rho)
    assert np.abs(result.fitted_state - rho).max() < 0.03

    pickle.loads(pickle.dumps(result)).save(tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz") as saved:
        assert saved["confident_bound"] == result.confident_bound
        assert json.loads(str(saved["pauli_witness"])) == result.pauli_witness


def test_a_state_tomography_of_qiskit_keeps_its_order():
    circuit = QuantumCircuit(3, 1)
    circuit.ry(1.0, 0)
    circuit.cx(0, 1)
    circuit.rx(0.7, 1)
    circuit.s(0)
    pair = circuit.copy()
    circuit.h(2)
    circuit.measure(2, 0)
    experiment = StateTomography(circuit, measurement_indices=[0, 1], analysis=None)
    data = experiment.run(AerSimulator(seed_simulator=1, max_parallel_threads=1), shots=1000)
    result = qroof.roof_from_counts(data, "entropy", bootstrap=0)

    truth = DensityMatrix(pair).data[:4, :4]
    assert np.abs(result.fitted_state - truth).max() < 0.03
    roof = qroof.eof_two_qubits(truth)
    assert roof - 0.25 < result.confident_bound < roof
    witness = SparsePauliOp.from_list(result.pauli_witness.items()).to_matrix()
    assert np.allclose(witness, result.confident_witness)

    process = ProcessTomography(QuantumCircuit(1), analysis=None).run(AerSimulator(), shots=1)
    with pytest.raises(qroof.InputError, match="StateTomography"):
        qroof.roof_from_counts(process, "coherence")


def test_povm_elements_of_a_qubit_and_a_qutrit_in_memory_and_in_files(tmp_path):
    rng = np.random.default_rng(2)
    psi = np.array([1, 0, 0, 0, 1j, 0]) / 2**0.5
    rho = 0.95 * np.outer(psi, psi.conj()) + 0.05 * np.eye(6) / 6
    # Each setting joins the last two kets of a random basis in one outcome.
    bases = np.array([qroof.random_stiefel(6, 6, seed=seed) for seed in range(20)])
    povm = np.einsum("sia,sib->siab", bases, bases.conj())
    povm = np.concatenate([povm[:, :4], povm[:, 4:].sum(axis=1, keepdims=True)], axis=1)
    chances = np.einsum("siab,ba->si", povm, rho).real
    counts = rng.multinomial(rng.integers(10**5, 10**6, 20), chances)

    np.savez(tmp_path / "counts.npz", povm=povm, counts=counts, dims=[2, 3])
    matlab = {"E": povm.reshape(-1, 6, 6).transpose(1, 2, 0), "Nm": counts.ravel(), "dims": [2, 3]}
    scipy.io.savemat(tmp_path / "counts.mat", matlab)
    arrays = {"povm": povm, "counts": counts, "dims": (2, 3)}
    roof = qroof.roof(rho, "linear-entropy", (2, 3)).value
    for given in (arrays, tmp_path / "counts.npz", tmp_path / "counts.mat"):
        result = qroof.roof_from_counts(
            given, "linear-entropy", bootstrap=0, accuracy=1e-4, prove="two-copies"
        )
        assert np.abs(result.fitted_state - rho).max() < 0.005
        assert roof - 0.03 < result.confident_bound < roof


def test_a_measure_without_a_prover_has_no_bound(rho):
    def purity_loss(psi):
        m = psi.reshape(2, 2)
        reduced = m @ m.conj().T
        return 1 - np.vdot(reduced, reduced).real, -4 * (reduced @ m).ravel()

    measure = qroof.Measure(purity_loss, gradient=True)
    with pytest.warns(qroof.RoofWarning, match="no prover applies"):
        result = qroof.roof_from_counts(pauli_counts(rho), measure, bootstrap=0, accuracy=1e-4)
    assert (result.confident_bound, result.pauli_witness, result.interval) == (None, None, None)
    assert result.value == pytest.approx(qroof.concurrence_two_qubits(rho) ** 2 / 2, abs=0.03)


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ({"HH": 3, "HQ": 4}, "unknown label 'HQ'"),
        ({"HH": float("nan")}, "not a number"),
        ({"XX": {"00": -1}}, "negative"),
        ({"XX": {"00": 1}}, "do not determine"),
        ({"projectors": [[[1, 0], [0, -1]]] * 4, "counts": [1, 2, 3, 4]}, "negative eigenvalue"),
        ({}, "found no counts"),
    ],
)
def test_bad_counts_are_refused(counts, cause):
    with pytest.raises(qroof.InputError, match=cause):
        qroof.roof_from_counts(counts, "entropy")


def test_the_page_on_counts_shows_what_its_examples_give(source, tmp_path, monkeypatch):
    page = (source / "docs/counts.md").read_text()
    found = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    blocks = dict(reversed(found))
    package = Path(qroof.__file__).parent
    monkeypatch.setenv("PATH", f"{package}/bin:{package}/../../bin:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    printed = subprocess.check_output(["sh", "-ec", blocks["sh"]], text=True)
    printed = re.sub(r"\nstatus .*\n\n", "\n…\n", printed, flags=re.DOTALL)
    number = re.compile(r"\d+\.\d+")
    assert number.sub("", printed).split() == number.sub("", blocks["text"]).split()
    # The last digit may differ with the processor.
    shown = [float(x) for x in number.findall(blocks["text"])]
    assert [float(x) for x in number.findall(printed)] == pytest.approx(shown, abs=5e-4)
    for script in [text for language, text in found if language == "sh"][1:]:
        assert "With 95 % confidence" in subprocess.check_output(["sh", "-ec", script], text=True)
    examples = doctest.DocTestParser().get_doctest(blocks["pycon"], {}, "counts.md", None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
    Path("study.yaml").write_text(blocks["yaml"])
    assert qroof.run("study.yaml")[0]["confident_bound"] > 0
