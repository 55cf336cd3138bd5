"""Families, steps, `inspect` and `verify`, as a pipeline and the command have them."""

import numpy as np
import pytest
from pytest import approx
from test_counts import pauli_counts

import qroof

GHZ = {"family": "ghz", "n": 3}


def test_a_family_and_its_steps():
    assert qroof.state(GHZ) == approx(np.array([1, 0, 0, 0, 0, 0, 0, 1]) / 2**0.5, abs=1e-12)
    expected = np.diag([0.5, 0, 0, 0.5]) + 0.32 * np.fliplr(np.diag([1, 0, 0, 1]))
    for bell, steps in [
        ({"family": "ghz", "n": 2}, [{"dephase": 0.2}]),
        ("{family: ghz, n: 2}", "[dephase: {p: 0.2}]"),
        ({"matrix": [["1/sqrt(2)"], [0], [0], [2**-0.5]], "dims": (2, 2)}, {"dephase": 0.2}),
    ]:
        assert qroof.state(bell, steps=steps) == approx(expected, abs=1e-15)


def test_steps_on_an_array_take_arrays(rho):
    u = qroof.random_stiefel(2, 2, seed=1)
    turned = qroof.state(rho, [{"kraus": {"operators": [u], "subsystems": [1]}}], dims=(2, 2))
    whole = np.kron(np.eye(2), u)
    assert turned == approx(whole @ rho @ whole.conj().T, abs=1e-14)
    with pytest.raises(qroof.InputError, match="steps need 'dims'"):
        qroof.state(rho, [{"dephase": 0.1}])


@pytest.mark.parametrize(
    ("description", "steps", "message"),
    [
        ({"family": "gzh"}, None, "did you mean 'ghz'"),
        ({"family": "ghz"}, None, "'n' is missing"),
        (GHZ, [{"dephase": 2}], r"^steps\.0\.p: 'p' must be a number from 0 to 1"),
        (GHZ, [{"trace_out": [3]}], "must name different"),
        (GHZ, 3, "expected a list for 'steps'"),
        ({}, None, "a state needs 'family'"),
    ],
)
def test_a_bad_description(description, steps, message):
    with pytest.raises(qroof.InputError, match=message):
        qroof.state(description, steps)


def test_inspect_takes_a_family_with_steps_and_an_array(rho, command):
    found = qroof.inspect(GHZ, trace_out=[2])
    assert (found["dims"], found["spectrum"]) == ([2, 2], approx([0.5, 0.5], abs=1e-12))
    assert command("inspect", "{family: ghz, n: 3}", "--trace-out", 2) == [found]
    assert qroof.inspect(rho)["rank"] == 2


def test_a_file_of_several_states_gives_a_list(tmp_path):
    np.save(tmp_path / "stack.npy", [qroof.ghz_w_state(p) for p in (0.7, 0.8)])
    results = qroof.roof({"file": tmp_path / "stack.npy"}, "tangle", save=tmp_path / "out.npz")
    assert [r.value for r in results] == approx(
        [qroof.tangle_ghz_w(p) for p in (0.7, 0.8)], abs=1e-12
    )
    assert qroof.verify(tmp_path / "out-1.npz").value == approx(results[1].value, abs=1e-12)


def test_verify_says_what_fails(rho, tmp_path):
    qroof.roof(rho, "entropy").save(tmp_path / "out.npz")
    assert qroof.verify(tmp_path / "out.npz").passed
    with np.load(tmp_path / "out.npz") as saved:
        np.savez(tmp_path / "bad.npz", **{**saved, "value": saved["value"] / 2})
    report = qroof.verify(tmp_path / "bad.npz")
    assert not report
    assert report.failures


def test_counts_take_the_options_of_a_solve(rho):
    with pytest.warns(qroof.RoofWarning):
        result = qroof.roof_from_counts(pauli_counts(rho), "entropy", bootstrap=0, max_rank=1)
    assert result.rank == 1
    with pytest.raises(qroof.InputError, match="symmetry does not go with counts=True"):
        qroof.roof_from_counts(pauli_counts(rho), "entropy", symmetry=True)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'seed'"):
        qroof.load("rho.npy", seed=1)


def test_open_keywords_reach_a_function_as_in_the_last_release(rho):
    seen = {}

    def population(psi, **keywords):
        seen.update(keywords)
        return abs(psi[0]) ** 4, 4 * abs(psi[0]) ** 2 * psi * (np.arange(len(psi)) == 0)

    result = qroof.roof(
        rho, qroof.Measure(population, gradient=True), steps=3, index=1, seed=2, symmetry=False
    )
    assert seen == {"steps": 3, "index": 1}
    assert result.seed == 2
