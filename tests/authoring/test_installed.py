"""Programs and plugins that link to an installed qroof."""

import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from tests.support.desk import SOURCE

HEAVY = r"libqroof\.so|yaml|zip|libz\.|matio|hdf5|libmpi"


def test_a_program_on_the_core_alone_solves_and_needs_no_heavy_library(desk):
    value, mapped = desk.run(desk.folder / "build/core_only").split("\n", 1)
    assert float(value) == pytest.approx(0.7, abs=1e-8)
    libraries = " ".join(re.findall(r"[^/\n]*\.so[.\d]*$", mapped, re.MULTILINE))
    assert "libqroof-core.so" in libraries
    assert re.findall(HEAVY, libraries) == []
    assert "libyaml" in desk.run("ldd", "build/libcreme")


def test_libzip_is_loaded_for_a_zip_archive_alone(desk):
    np.save(desk.folder / "bell.npy", [0.6, 0, 0, 0.8])
    np.savez(desk.folder / "bell.npz", psi=[0.6, 0, 0, 0.8])
    for file in ("bell.npy", "bell.npz"):
        words = ["eval", file, "--measure", "entropy"]
        done = desk.attempt("env", "LD_DEBUG=files", desk.prefix / "bin/qroof", *words)
        assert done.returncode == 0
        assert ("libzip" in done.stderr) == file.endswith("z")
        assert (f"{desk.prefix}/bin/../lib/qroof/modules/zip.so" in done.stderr) == file.endswith(
            "z"
        )


def test_a_builtin_plugin_includes_only_installed_headers_and_those_of_its_own_kind(desk):
    sources = list((SOURCE / "plugins").rglob("*.[ch]pp"))
    assert len(sources) > 100
    for file in sources:
        kind = SOURCE / "plugins" / file.relative_to(SOURCE / "plugins").parts[0]
        for name in re.findall("#include <(qroof/.*)>", file.read_text()):
            assert (desk.prefix / "include" / name).is_file(), (file, name)
        for name in re.findall('#include "(.*)"', file.read_text()):
            assert (file.parent / name).resolve(strict=True).is_relative_to(kind), (file, name)


def test_builtin_readers_can_be_built_as_a_users(desk):
    scipy.io.savemat(desk.folder / "bell.mat", {"psi": [0.6, 0, 0, 0.8]})
    with zipfile.ZipFile(desk.folder / "bell.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(desk.folder / "bell.mat", "bell.mat")
        archive.writestr("__MACOSX/", "")
    plugins = ["--plugin", "build/my-archive.so", "--plugin", "build/my-mat.so"]
    assert desk.rows("inspect", "bell.zip", *plugins)[0]["reader"] == "my-mat"
    (row,) = desk.rows("eval", "bell.zip", "--measure", "concurrence", *plugins)
    assert row["value"] == pytest.approx(0.96, abs=1e-14)
    desk.write("cut.zip", "PK\3\4")
    assert "damaged or truncated" in desk.refusal("inspect", "cut.zip", *plugins)


def test_the_functions_of_the_libcreme_page_give_their_values(desk):
    assert desk.run(desk.folder / "build/libcreme") == "0 failures\n"


def test_that_program_has_every_function_and_header_of_the_page():
    page = (SOURCE / "docs/libcreme.md").read_text()
    table = re.search(r"^\|.*\| Header \|.*\n(\|.*\n)+", page, re.MULTILINE)[0]
    titles, _, *rows = ([cell.strip() for cell in row.split("|")] for row in table.splitlines())
    cells = " ".join(row[titles.index(title)] for row in rows for title in ("qroof", "Header"))
    names = {part for name in re.findall("`(.*?)`", cells) for part in name.split("::")}
    program = (Path(__file__).parent / "programs/libcreme.cpp").read_text()
    assert len(names) > 40
    assert [name for name in names if name not in program and not name.endswith(".yaml")] == []
