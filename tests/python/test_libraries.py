"""QuTiP counts subsystems from the most significant digit, and Qiskit from the least."""

import subprocess
import sys

import numpy as np
import pytest
import qutip
from pytest import approx
from qiskit import QuantumCircuit, quantum_info
from qiskit.quantum_info import DensityMatrix, Statevector

import qroof


def circuit():
    """Qubits 0 and 1 have the concurrence sin 1, and qubit 2 is apart."""
    pair = QuantumCircuit(3)
    pair.ry(1, 0)
    pair.cx(0, 1)
    pair.s(1)
    return pair


def qiskit_mixture():
    flipped = circuit()
    flipped.z(0)
    return 0.9 * DensityMatrix(circuit()) + 0.1 * DensityMatrix(flipped)


def qutip_ket(sign=1):
    pair = np.cos(0.5) * qutip.ket("00") + sign * 1j * np.sin(0.5) * qutip.ket("11")
    return qutip.tensor(pair, qutip.basis(2, 0))


def concurrences(state):
    return [qroof.roof(state, "concurrence", cut=[i]).value for i in range(3)]


@pytest.mark.parametrize(
    ("state", "coherence"),
    [
        (Statevector(circuit()), 1),
        (qiskit_mixture(), 0.8),
        (qutip_ket(), 1),
        (qutip_ket().dag(), 1),
        (0.9 * qutip_ket().proj() + 0.1 * qutip_ket(-1).proj(), 0.8),
    ],
)
def test_subsystem_i_is_the_librarys_own_qubit_i(state, coherence):
    assert concurrences(state) == approx([coherence * np.sin(1)] * 2 + [0], abs=1e-7)


def test_a_bare_array_is_in_kronecker_order():
    data = Statevector(circuit()).data
    assert qroof.roof(data, "concurrence", (2, 2, 2), cut=[0]).value == approx(0, abs=1e-7)


def test_arrays_come_back_in_the_order_of_the_state():
    state = DensityMatrix(qroof.random_density_matrix(12, 2, seed=1), dims=(2, 3, 2))
    for given in (state, DensityMatrix(state.data, dims=(4, 3))):
        result = qroof.roof(given, "entropy")
        assert result.dims == given.dims()
        assert (result.psi.T * result.p) @ result.psi.conj() == approx(given.data, abs=1e-12)
        assert np.trace(result.witness @ given.data) == approx(result.value, abs=1e-7)
        rest = range(1, len(given.dims()))
        members = [Statevector(psi, given.dims()) for psi in result.psi]
        entropies = [quantum_info.entropy(quantum_info.partial_trace(m, rest)) for m in members]
        assert result.p @ entropies == approx(result.value, abs=1e-10)


@pytest.mark.parametrize("gone", [[0], [1], [2], [0, 2]])
def test_partial_traces_match_both_libraries(gone):
    data = qroof.random_density_matrix(24, seed=1)
    theirs = DensityMatrix(data, dims=(2, 3, 4))
    assert qroof.partial_trace(theirs, gone) == approx(
        quantum_info.partial_trace(theirs, gone).data, abs=1e-12
    )
    theirs = qutip.Qobj(data, dims=[[2, 3, 4]] * 2)
    kept = [i for i in range(3) if i not in gone]
    assert qroof.partial_trace(theirs, gone) == approx(theirs.ptrace(kept).full(), abs=1e-12)


def test_a_bra_is_conjugated():
    [psi] = qroof.roof(qutip_ket().dag(), "entropy").psi
    assert abs(np.vdot(psi, qutip_ket().full().ravel())) == approx(1, abs=1e-12)


def test_lists_of_objects_are_stacks():
    results = qroof.roof([Statevector(circuit()), qutip_ket(), qiskit_mixture()], "concurrence")
    assert [r.value for r in results] == approx(np.sin(1) * np.array([1, 1, 0.8]), abs=1e-7)


def test_dims_may_split_an_object_that_has_one_subsystem():
    data = qroof.random_density_matrix(6, 2, seed=1)
    for whole, split in [
        (qutip.Qobj(data), qutip.Qobj(data, dims=[[2, 3]] * 2)),
        (DensityMatrix(data), DensityMatrix(data, dims=(2, 3))),
    ]:
        assert qroof.roof(whole, "entropy", (2, 3)).value == qroof.roof(split, "entropy").value


def test_objects_that_would_be_misread_are_refused():
    with pytest.raises(qroof.InputError, match=r"contradicts the state's own dims \(2, 2, 2\)"):
        qroof.roof(qiskit_mixture(), "entropy", (2, 4))
    with pytest.raises(qroof.InputError, match="type 'super'"):
        qroof.roof(qutip.to_super(qutip.sigmax()), "entropy")
    with pytest.raises(TypeError, match="not Operator"):
        qroof.roof(qiskit_mixture().to_operator(), "entropy")


def test_neither_library_is_imported():
    script = "import qroof, sys; qroof.roof([1, 0, 0, 0], 'entropy'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"qutip", "qiskit", "pandas", "scipy"} & set(modules)
