import pickle
import shutil

import numpy as np
import pytest
import scipy.sparse
from pytest import approx

import qroof


def test_the_papers_two_examples():
    eof = qroof.roof(qroof.isotropic_state(5, 0.3), "entropy", dims=(5, 5))
    assert eof.value == approx(0.129322085692982, abs=1e-8)
    tangle = qroof.roof(qroof.ghz_w_state(0.7), "tangle")
    assert tangle.value == approx(0.190667409058085, abs=1e-8)
    assert (tangle.dims, tangle.rank, tangle.status) == ((2, 2, 2), 2, "converged")


def test_the_decomposition_and_witness_back_the_value(rho):
    result = qroof.roof(rho, "entropy")
    assert result.value == approx(qroof.eof_two_qubits(rho), abs=1e-8)
    assert result.lower_bound <= result.value <= result.upper_bound < result.value + 1e-11
    assert 0 <= result.gap <= 1e-8
    assert (result.psi.T * result.p) @ result.psi.conj() == approx(rho, abs=1e-12)
    values = [qroof.value_and_gradient(psi, "entropy")[0] for psi in result.psi]
    assert result.p @ values == approx(result.value, abs=1e-12)
    assert np.trace(result.witness @ rho) == approx(result.value, abs=1e-7)


def test_the_repr_is_one_readable_line():
    assert repr(qroof.roof(np.array([1, 0, 0, 1]) / np.sqrt(2), "entropy")) == (
        "Result(value=1, gap=0.0e+00, lower_bound=1, status='pure', measure='entropy', "
        "dims=(2, 2), rank=1, cardinality=1)"
    )


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"seed": 7, "restarts": 3, "threads": 2}, "--seed 7 --restarts 3 --threads 1"),
        ({"seed": 8, "refine": False, "cardinality": 7}, "--seed 8 --no-refine --cardinality 7"),
        ({"concave": True, "accuracy": 1e-5}, "--concave --accuracy 1e-5"),
        ({"alpha": 1.5, "cut": [1]}, "--param alpha=1.5 --param cut=1"),
        ({"max_rank": 2}, "--max-rank 2"),
        ({"cutoff": 0.2}, "--cutoff 0.2"),
        (
            {"optimizer": {"name": "cg", "value_tolerance": 1e-3}, "refine": False},
            "--optimizer cg --optimizer-param value_tolerance=1e-3 --no-refine",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::qroof.RoofWarning")
def test_the_command_line_gives_the_same_numbers(options, flags, command, tmp_path):
    state = qroof.random_density_matrix(6, 3, seed=2)
    np.save(tmp_path / "rho.npy", state)
    words = f"--measure renyi --dims 2,3 {flags}".split()
    [printed] = command("eval", tmp_path / "rho.npy", *words)
    result = qroof.roof(state, "renyi", (2, 3), **options)
    for field in printed.keys() - {"seconds", "format_version", "dims", "parameters"}:
        assert getattr(result, field) == printed[field], field


def test_parameters_are_keywords_or_a_mapping():
    psi = np.kron([np.sqrt(0.2), 0, 0, np.sqrt(0.8)], [1, 0])
    expected = np.log2(0.2**3 + 0.8**3) / -2
    assert qroof.roof(psi, "renyi", (2, 2, 2), alpha=np.float32(3)).value == approx(
        expected, abs=1e-12
    )
    assert qroof.roof(psi, {"name": "renyi", "alpha": 3}, (2, 2, 2)).value == approx(
        expected, abs=1e-12
    )
    for cut in (2, [2], (0, 1), range(2), np.arange(2)):
        assert qroof.roof(psi, "renyi", (2, 2, 2), cut=cut).value == approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        scipy.sparse.csr_matrix,
        lambda rho: np.kron(rho, np.ones((2, 2)))[::2, ::2],
        lambda rho: rho[::-1].copy()[::-1],
        lambda rho: rho.astype(">c16"),
        lambda rho: np.broadcast_to(rho, rho.shape),
    ],
)
def test_the_layout_of_an_array_does_not_matter(form, rho):
    assert (qroof.roof(form(rho), "entropy").psi == qroof.roof(rho, "entropy").psi).all()


def test_a_stack_gives_a_list():
    weights = [0.7, 0.8, 0.9]
    states = [qroof.ghz_w_state(p) for p in weights]
    exact = [qroof.tangle_ghz_w(p) for p in weights]
    for stack in (states, np.array(states), np.array(states).real.tolist()):
        assert [r.value for r in qroof.roof(stack, "tangle")] == approx(exact, abs=1e-8)
    kets = np.array([[1, 0, 0, 0], [0.6, 0, 0, 0.8]])
    assert [r.value for r in qroof.roof(kets[:, :, None], "concurrence")] == approx(
        [0, 0.96], abs=1e-12
    )


def test_a_plain_descent_keeps_its_path_from_a_given_start(rho):
    start = qroof.random_stiefel(5, 2, seed=1)
    result = qroof.roof(
        rho, "entropy", refine=False, start=start, keep_history=True, keep_points=True
    )
    assert result.points[0] == approx(start, abs=1e-12)
    assert result.history[0] == approx(qroof.ConvexSum(rho, "entropy")(start), abs=1e-12)
    assert result.history[-1] == approx(result.value, abs=1e-12)
    assert (result.gap, result.witness) == (None, None)


def test_a_result_survives_pickling_and_can_be_verified(rho, command, tmp_path):
    result = qroof.roof(rho, "renyi", alpha=3)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.witness == result.witness).all()
    copy.save(tmp_path / "result.npz")
    [report] = command("verify", tmp_path / "result.npz")
    assert report["value"] == approx(result.value, abs=1e-12)


def test_compiled_plugins_load_by_file_and_by_search_path(rho, compiled_measure, monkeypatch):
    expected = approx(qroof.concurrence_two_qubits(rho) ** 2 / 2, abs=1e-8)
    assert qroof.roof(rho, "old-measure", plugins=[compiled_measure]).value == expected
    with pytest.raises(qroof.InputError, match="unknown measure 'old-measure'"):
        qroof.roof(rho, "old-measure")
    monkeypatch.setenv("QROOF_PLUGIN_PATH", str(compiled_measure.parent))
    assert qroof.roof(rho, "old-measure").value == expected


def test_a_plugin_file_is_read_again_by_the_next_call(rho, compiled_measure, tmp_path):
    file = shutil.copy(compiled_measure, tmp_path)
    assert qroof.roof(rho, "old-measure", plugins=file).status == "converged"
    (tmp_path / "old-measure.so").write_bytes(
        compiled_measure.read_bytes().replace(b"old-measure", b"new-measure")
    )
    assert qroof.roof(rho, "new-measure", plugins=file).status == "converged"
