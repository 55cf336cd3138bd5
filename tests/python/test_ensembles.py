"""States that are given by their kets, and solves on the supports of a cut."""

import numpy as np
import pytest
import qutip
import scipy.io
from pytest import approx
from qiskit.quantum_info import DensityMatrix, Statevector

import qroof


def gaussian(seed, *shape):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def unit(kets):
    return kets / np.linalg.norm(kets)


def density(kets):
    return kets.T @ kets.conj()


def embedded(small, sides, seed=0):
    """Kets of shape (m, a, b), each side taken into a larger space by a random isometry."""
    a, b = (np.linalg.qr(gaussian(seed + i, sides[i], small.shape[i + 1]))[0] for i in (0, 1))
    return (a @ small @ b.T).reshape(len(small), -1)


def decaying(count, side, ratio):
    """Kets whose Schmidt coefficients fall off, as those of low levels do."""
    scale = ratio ** np.arange(side)
    return embedded(unit(gaussian(1, count, side, side) * scale * scale[:, None]), (side, side))


def on_whole_space(*arguments, **options):
    """A solve that looks for a symmetry does not use the supports."""
    with pytest.warns(qroof.RoofWarning, match="no symmetry is used"):
        return qroof.roof(*arguments, symmetry=True, threads=1, **options)


def test_every_way_to_give_an_ensemble(tmp_path):
    kets = np.array([unit(row) for row in gaussian(1, 3, 6)])
    weights = np.array([0.5, 0.3, 0.2])
    rows = kets * weights[:, None] ** 0.5
    np.save(tmp_path / "rows.npy", rows)
    np.save(tmp_path / "columns.npy", rows.T)
    np.save(tmp_path / "tensors.npy", rows.reshape(3, 2, 3))
    np.savetxt(tmp_path / "rows.txt", rows)
    np.savez(tmp_path / "both.npz", kets=kets, weights=weights, times=np.eye(2))
    np.savez(tmp_path / "parts.npz", kets_re=kets.real, kets_im=kets.imag, p=weights)
    scipy.io.savemat(tmp_path / "both.mat", {"kets": kets.T, "weights": weights})
    objects = [qutip.Qobj(row, dims=[[2, 3], [1, 1]]) for row in rows]
    described = {"kets": kets.tolist(), "weights": weights}
    for given in [*sorted(tmp_path.iterdir()), rows, rows.T, list(rows), objects, described]:
        found = qroof.state(given, ensemble=True, dims=[2, 3])
        assert found == approx(density(rows), abs=1e-15), given
    assert qroof.load(tmp_path / "both.mat", ensemble=True) == approx(rows, abs=1e-15)


def test_qiskit_kets_keep_their_order():
    rows = unit(gaussian(2, 2, 8))
    result = qroof.roof([Statevector(row) for row in rows], "entropy", ensemble=True)
    expected = qroof.roof(DensityMatrix(density(rows)), "entropy")
    assert result.value == approx(expected.value, abs=1e-8)
    assert density(result.psi * result.p[:, None] ** 0.5) == approx(density(rows), abs=1e-12)


def test_trajectories_at_several_times_are_a_stack(tmp_path):
    kets = gaussian(3, 2, 50, 4) * [1, 0.1, 0.1, 1]
    np.save(tmp_path / "runs.npy", kets)
    with pytest.warns(qroof.RoofWarning, match="trace of .* scaled alike"):
        results = qroof.roof({"file": tmp_path / "runs.npy"}, "entropy", ensemble=True)
    exact = [qroof.eof_two_qubits(density(unit(at_one_time))) for at_one_time in kets]
    assert [result.value for result in results] == approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"kets": np.eye(3, 4), "weights": [0.5, 0.5]}, "2 weights for 3 kets"),
        ({"kets": np.eye(2, 4), "weights": [1.5, -0.5]}, "weight 2 is negative"),
        ({"kets": np.eye(2, 4), "weights": [1, 0], "p": [0, 1]}, "could both be the weights"),
        ({"a": np.eye(2, 4), "b": np.eye(2, 4)}, "could both be the kets"),
        ({"kets": np.eye(2, 5)}, "no kets of dimension 4"),
        ({"kets": np.zeros((2, 4))}, "all zero"),
        ({"kets": np.full((2, 4), np.nan)}, "NaN"),
    ],
)
def test_bad_ensembles_are_refused(tmp_path, arrays, message):
    np.savez(tmp_path / "bad.npz", **arrays)
    with pytest.raises(qroof.InputError, match=message):
        qroof.roof({"file": tmp_path / "bad.npz"}, "entropy", [2, 2], ensemble=True)


def test_a_stack_of_ensembles_keeps_its_times(tmp_path):
    kets = gaussian(3, 2, 3, 4)
    np.savez(tmp_path / "runs.npz", kets=[unit(each) for each in kets], times=[0.5, 1.5])
    study = "experiments: [{state: {file: runs.npz, ensemble: true}, measure: entropy}]"
    (tmp_path / "study.yaml").write_text(study)
    assert [row["time"] for row in qroof.run(tmp_path / "study.yaml")] == [0.5, 1.5]


def test_rounded_kets_prove_no_entanglement(tmp_path):
    products = unit(np.array([np.kron(*gaussian(seed, 2, 2)) for seed in (1, 2)]))
    np.save(tmp_path / "rounded.npy", products.round(7))
    with pytest.warns(qroof.RoofWarning, match="proves nothing .* looks rounded"):
        qroof.roof({"file": tmp_path / "rounded.npy"}, "concurrence", ensemble=True)


def test_steps_act_on_the_kets_of_a_large_ensemble():
    pair, rest = unit(gaussian(4, 2, 4)), unit(gaussian(5, 2**12))
    first, second = ({"ket": np.kron(unit(ket), rest)} for ket in pair)
    mixture = {"mixture": [first | {"weight": np.linalg.norm(pair[0]) ** 2}, second]}
    steps = [{"permute": [*range(2, 14), 0, 1]}, {"truncate": 2}, {"keep": [12, 13]}]
    for given in ({"kets": np.kron(pair, rest)}, mixture):
        assert qroof.state(given, steps, dims=[2] * 14) == approx(density(pair), abs=1e-13)


@pytest.mark.parametrize("measure", ["entropy", "concurrence", "negativity", "renyi"])
@pytest.mark.parametrize("concave", [False, True])
def test_supports_give_the_roof_in_the_users_basis(tmp_path, measure, concave):
    small = unit(gaussian(6, 2, 2, 3))
    # The cut is not a run of subsystems, and its first side is the larger one.
    kets = embedded(small, (32, 8)).reshape(2, 4, 8, 8).transpose(0, 1, 3, 2).reshape(2, -1)
    result = qroof.roof(kets, measure, [4, 8, 8], cut=[0, 2], ensemble=True, concave=concave)
    expected = qroof.roof(small.reshape(2, -1), measure, [2, 3], ensemble=True, concave=concave)
    assert (result.status, result.value) == ("converged", approx(expected.value, abs=2e-8))
    assert np.abs(density(result.psi * result.p[:, None] ** 0.5) - density(kets)).max() < 1e-13
    assert np.vdot(result.witness, density(kets)).real == approx(result.value, abs=2e-8)
    result.save(tmp_path / "result.npz")
    assert qroof.verify(tmp_path / "result.npz").passed


@pytest.mark.parametrize(("side", "ratio", "count"), [(16, 0.3, 3), (52, 0.87, 2)])
def test_leaving_out_small_weights_keeps_the_accuracy(tmp_path, side, ratio, count):
    kets = decaying(count, side, ratio)
    result = qroof.roof(kets, "entropy", ensemble=True, threads=1)
    assert result.status == "converged"
    assert result.value == approx(on_whole_space(kets, "entropy", ensemble=True).value, abs=1e-8)
    assert np.array_equal(result.psi, qroof.roof(kets, "entropy", ensemble=True, threads=3).psi)
    result.save(tmp_path / "result.npz", factors=True)
    assert qroof.verify(tmp_path / "result.npz").passed
