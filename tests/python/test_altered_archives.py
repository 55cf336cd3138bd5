"""Whichever entry of an archive is altered, `verify` fails or says that it is not checked."""

import json
import subprocess

import numpy as np
import pytest
from tests.support.desk import BUILD

import qroof

BELL = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2
PAIR = 0.8 * BELL + 0.2 * qroof.random_density_matrix(4, 4, seed=1)
QUTRITS = qroof.isotropic_state(3, 0.7)
KINDS = {
    "plain": (PAIR, "--measure entropy"),
    "concave": (PAIR, "--measure concurrence --concave"),
    "ket": (np.array([1.0, 2, 0, 3]), "--measure renyi --param alpha=0.3"),
    "mended": (PAIR + np.diag([3e-3, 0, 0, 0]), "--measure concurrence --max-rank 2"),
    "factors": (PAIR, "--measure concurrence --factors --prove"),
    "orbits": (QUTRITS, "--measure entropy --symmetry"),
    "whole space": (PAIR, "--measure entropy --whole-space"),
    "cheap bound": (QUTRITS, "--measure negativity --prove"),
    "two copies": (qroof.random_density_matrix(9, 2, seed=2), "--measure linear-entropy --prove"),
    "threshold": (PAIR, "--measure entropy --threshold --prove"),
    "fidelity": (QUTRITS, "--measure schmidt-tail --prover fidelity"),
    "counts": (None, "--measure concurrence --counts --bootstrap 10"),
}


def run(*words):
    return subprocess.run([BUILD / "bin/qroof", *words], capture_output=True, text=True)


def counts_table(rho):
    bases = {"X": [[1, 1], [1, -1]], "Y": [[1, 1j], [1, -1j]], "Z": [[2**0.5, 0], [0, 2**0.5]]}
    rng = np.random.default_rng(1)
    lines = ["setting,outcome,count"]
    for a, b in ((a, b) for a in bases for b in bases):
        kets = np.kron(bases[a], bases[b]) / 2
        counts = rng.multinomial(2000, np.einsum("ki,ij,kj->k", kets.conj(), rho, kets).real)
        lines += [f"{a}{b},{i:02b},{count}" for i, count in enumerate(counts)]
    return "\n".join(lines)


def save(folder, state, flags):
    if state is None:
        (file := folder / "counts.csv").write_text(counts_table(PAIR))
    else:
        np.save(file := folder / "state.npy", state)
    done = run("eval", file, *flags.split(), "--threads", "1", "--save", folder / "saved.npz")
    assert done.returncode == 0, done.stderr
    return dict(np.load(folder / "saved.npz"))


def verify(folder, entries):
    np.savez(folder / "copy.npz", **entries)
    done = run("verify", folder / "copy.npz", "--json")
    assert done.returncode in (0, 1, 2), done.stderr
    return json.loads(done.stdout) if done.returncode == 0 else None


def alterations(name, entry):
    if name == "pauli_witness":
        terms = json.loads(str(entry))
        yield json.dumps({**terms, "XX": terms["XX"] + 1e-6})
        yield json.dumps({**terms, "not a string": 1e-6})
    elif name == "measure":
        yield "linear-entropy" if entry != "linear-entropy" else "entropy"
    elif name == "parameters" and "alpha" in str(entry):
        yield str(entry).replace("0.3", "0.31")
    elif entry.dtype.kind == "U":
        yield f"{entry}x"
    elif entry.size == 0:
        yield np.ones(1, entry.dtype)
    else:
        step = 1 if entry.dtype.kind == "i" else 1e-4
        pattern = 1 + np.arange(entry.size).reshape(entry.shape) % 2
        yield from (entry + step * pattern, entry - step * pattern)


@pytest.mark.parametrize("kind", KINDS)
def test_no_altered_entry_passes_as_checked(tmp_path, kind):
    entries = save(tmp_path, *KINDS[kind])
    unchecked = set(verify(tmp_path, entries)["unchecked"])
    quoted = {"value", "lower_bound", "upper_bound", "confident_bound", "pauli_witness"}
    assert not unchecked & {*quoted, "proved_witness", "confident_witness", "input", "rho"}
    missed = [
        name
        for name, entry in entries.items()
        for altered in alterations(name, entry)
        if (report := verify(tmp_path, {**entries, name: altered}))
        and name not in report["unchecked"]
    ]
    assert missed == []
    assert "extra" in verify(tmp_path, {**entries, "extra": 1.0})["unchecked"]


def test_a_bound_raised_from_zero_fails(tmp_path):
    entries = save(tmp_path, np.eye(4) / 4, "--measure concurrence")
    assert entries["lower_bound"] == 0
    older = {name: entry for name, entry in entries.items() if name != "evidence_version"}
    assert verify(tmp_path, older)
    assert not verify(tmp_path, {**older, "lower_bound": 9e-10})
    assert not verify(tmp_path, {**entries, "lower_bound": 1e-15})


def test_the_recomputed_bound_is_reported(tmp_path):
    entries = save(tmp_path, PAIR, "--measure concurrence")
    for change in (-0.1, 1e-10):
        report = verify(tmp_path, {**entries, "lower_bound": entries["lower_bound"] + change})
        assert abs(report["lower_bound"] - entries["lower_bound"]) < 1e-15
        assert "lower_bound" in report["unchecked"]
