import json
import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.io
from pytest import approx

import qroof

SWEEP = """
experiments:
  - name: ghz-w
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    sweep:
      state.p: [0.7, 0.8]
      optimizer: [cg, lbfgs]
"""


@pytest.fixture
def pipeline(tmp_path):
    (tmp_path / "sweep.yaml").write_text(SWEEP)
    return tmp_path / "sweep.yaml"


def test_pandas_takes_the_rows_and_they_match_the_csv(pipeline, tmp_path):
    table = pd.DataFrame(qroof.run(pipeline, output=tmp_path / "out", decompositions=True))
    assert list(table["state.p"]) == [0.7, 0.7, 0.8, 0.8]
    assert list(table["value"]) == approx(list(table["state.p"].map(qroof.tangle_ghz_w)), abs=1e-8)
    saved = pd.read_csv(tmp_path / "out/results.csv")
    columns = ["experiment", "state.p", "point.optimizer", "iterations", "status"]
    assert table[columns].to_dict("records") == saved[columns].to_dict("records")
    assert np.load(tmp_path / "out" / table["decomposition"][0])["value"] == table["value"][0]


def test_the_command_line_gives_the_same_rows(pipeline, command):
    fields = ("value", "seed", "iterations")
    ours, printed = qroof.run(pipeline, seed=5), command("run", pipeline, "--seed", 5)
    assert [[row[f] for f in fields] for row in ours] == [[r[f] for f in fields] for r in printed]


def test_overrides_take_python_values(tmp_path):
    file = tmp_path / "one.yaml"
    file.write_text("experiments: [{state: {family: ghz-w, p: 0.7}, measure: entropy}]")
    [row] = qroof.run(file, {"state.p": np.float32(0.75), "measure": "tangle"})
    assert row["value"] == approx(qroof.tangle_ghz_w(0.75), abs=1e-8)
    rows = qroof.run(file, {"sweep": {"state.p": np.array([0.0, 1.0])}, "measure": "tangle"})
    assert [row["value"] for row in rows] == approx([0, 1], abs=1e-12)


def test_a_mistake_in_a_pipeline_is_placed(pipeline):
    pipeline.write_text(SWEEP.replace("measure", "mesure"))
    with pytest.raises(qroof.InputError, match=r"sweep.yaml:5.*'mesure'"):
        qroof.run(pipeline)


def test_advice_names_keys_in_a_pipeline_and_keywords_outside(pipeline, tmp_path):
    np.save(tmp_path / "bad.npy", np.eye(4))
    pipeline.write_text("experiments: [{state: bad.npy, measure: entropy}]")
    with pytest.raises(qroof.InputError, match="'repair: true' takes"):
        qroof.run(pipeline)
    with pytest.raises(qroof.InputError, match="^override seed="):
        qroof.run(pipeline, {"seed": "x"})
    with pytest.raises(qroof.InputError, match="repair=True takes"):
        qroof.roof(np.eye(4), "entropy")


def test_a_failed_point_gives_a_warning_and_a_row(pipeline, compiled_measure):
    with pytest.warns(qroof.RoofWarning, match="NaN"):
        rows = qroof.run(
            pipeline, {"measure": {"name": "old-measure", "fault": "nan"}}, plugins=compiled_measure
        )
    assert [(row["status"], row["value"]) for row in rows] == [("failed", None)] * 4


def test_load_gives_matrices_kets_and_stacks(rho, tmp_path):
    for saved in (rho, qroof.random_state(4, seed=1), np.array([rho, rho.T, rho])):
        np.save(tmp_path / "state.npy", saved)
        assert np.array_equal(qroof.load(tmp_path / "state.npy"), saved)
    np.savetxt(tmp_path / "real.txt", rho.real)
    np.savetxt(tmp_path / "imag.txt", rho.imag)
    assert np.array_equal(qroof.load(tmp_path / "real.txt", imag=tmp_path / "imag.txt"), rho)


def test_load_reads_mat_files(rho, tmp_path):
    scipy.io.savemat(tmp_path / "two.mat", {"first": rho, "second": rho.T})
    assert np.array_equal(qroof.load(tmp_path / "two.mat", variable="second"), rho.T)
    with pytest.raises(qroof.InputError, match="choose with variable"):
        qroof.load(tmp_path / "two.mat")


def test_a_message_may_quote_bytes_that_are_not_text(tmp_path):
    with pytest.raises(qroof.InputError, match="missing-\ufffd.npy"):
        qroof.load(tmp_path / "missing-\udcff.npy")


def test_a_nan_spoils_only_its_own_state_of_a_stack(command, tmp_path):
    stack = np.full((3, 2, 2), 0.5)
    stack[1, 0, 0] = np.nan
    np.save(tmp_path / "stack.npy", stack)
    with pytest.raises(subprocess.CalledProcessError) as failure:
        command("eval", tmp_path / "stack.npy", "--measure", "coherence")
    assert failure.value.returncode == 2
    assert [json.loads(line)["index"] for line in failure.value.output.splitlines()] == [0, 2]
