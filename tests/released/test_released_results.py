"""Saved results and output folders that the releases wrote."""

import json
import shutil

import numpy as np
import pytest

import qroof


@pytest.fixture(params=["0.1.0", "0.2.0"])
def study(request, releases, tmp_path):
    return shutil.copytree(releases[request.param] / "study", tmp_path / "study")


def stored_rows(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder): file.read_bytes() for file in files}


def assert_same_results(rows, stored):
    assert len(rows) == len(stored) == 4
    for row, old in zip(rows, stored, strict=True):
        assert row["value"] == pytest.approx(old["value"], abs=1e-8)
        assert old.keys() - {"point"} <= row.keys()


def test_every_saved_result_verifies_with_its_value(desk, study):
    saved = {study / "output" / row["decomposition"]: row for row in stored_rows(study / "output")}
    assert len(saved) == 4
    for file, row in saved.items():
        (report,) = desk.rows("verify", file)
        assert report["value"] == pytest.approx(row["value"], abs=1e-11)


FORMATS = ["format-1", "format-2", "format-3"]
PROVERS = ["ghz-filters", "polynomial", "populations", "qubit", "two-copies"]


@pytest.mark.parametrize("name", [*FORMATS, *PROVERS, "counts"])
def test_each_kind_of_archive_verifies_what_was_printed(desk, releases, name):
    file = releases["0.2.0"] / f"saved/{name}.npz"
    printed = json.loads(file.with_suffix(".json").read_text())
    (report,) = desk.rows("verify", file)
    assert report["passed"]
    assert report["saved_value"] == printed["value"]
    # At its kink, the root of the tangle is recomputed only to the root of rounding.
    rounding = 1e-8 if printed["measure"] == "sqrt-tangle" else 1e-11
    assert report["value"] == pytest.approx(printed["value"], abs=rounding)
    # A bound that is recomputed may allow for more rounding than the release did.
    assert report["lower_bound"] == pytest.approx(printed["lower_bound"], abs=1e-7)
    if name in FORMATS:
        assert name == f"format-{np.load(file)['format_version']}"
    if name in PROVERS:
        assert f"certificate of {name}" in desk.qroof("verify", file)


def test_a_saved_result_verifies_and_gives_back_its_state(desk, releases):
    study = releases["0.1.0"] / "study"
    assert desk.rows("verify", study / "result.npz")[0]["value"] == pytest.approx(0.2, abs=1e-11)
    rho = qroof.load(study / "rho.txt")
    np.testing.assert_allclose(
        qroof.load(study / "result.npz", variable="rho"), rho, rtol=0, atol=1e-14
    )
    words = ["--variable", "rho", "--measure", "negativity"]
    assert desk.rows("eval", study / "result.npz", *words)[0]["value"] == pytest.approx(
        0.2, abs=1e-8
    )


@pytest.mark.parametrize("pipeline", ["study.yaml", "output/pipeline.resolved.yaml"])
def test_a_run_into_the_folder_finds_the_same_values_and_loses_nothing(desk, study, pipeline):
    output = study / "output"
    before, stored = contents(output), stored_rows(output)
    assert_same_results(desk.rows("run", study / pipeline, "--output", output), stored)

    after = contents(output)
    for name, content in before.items():
        # The journal grows, and results of another build of qroof are moved aside.
        assert after.get("earlier/1" / name, after.get(name)).startswith(content), name
    assert "assistance" in (output / "report.html").read_text()

    journal = (output / "journal.jsonl").read_bytes()
    assert_same_results(desk.rows("run", study / pipeline, "--output", output), stored)
    assert (output / "journal.jsonl").read_bytes() == journal, "a second run only resumes"


@pytest.mark.filterwarnings("ignore:.*the earlier results are now in:qroof.RoofWarning")
def test_python_runs_into_the_folder(study):
    stored = stored_rows(study / "output")
    assert_same_results(qroof.run(study / "study.yaml", output=study / "output"), stored)
