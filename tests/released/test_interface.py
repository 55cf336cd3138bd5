"""The libraries' names change whenever their binary interface does."""

import shutil

import pytest
from tests.released import interface


def test_the_installed_headers_are_those_that_the_libraries_name_stands_for():
    assert interface.RECORD.read_text() == interface.record(), (
        "an installed header has changed: run ./dev interface, which says if the name must change"
    )


@pytest.mark.parametrize("header", ["engine/core/roof/solve.hpp", "sdk/include/qroof/measure.hpp"])
def test_a_new_field_is_noticed_and_a_comment_is_not(header, tmp_path):
    for folder in ("engine", "sdk"):
        shutil.copytree(interface.SOURCE / folder, tmp_path / folder)
    text = (tmp_path / header).read_text()
    (tmp_path / header).write_text(text.replace("\n};", "  // a remark\n\n};"))
    assert interface.digest(tmp_path) == interface.digest()
    (tmp_path / header).write_text(text.replace("\n};", "\n  int more = 0;\n};", 1))
    assert interface.digest(tmp_path) != interface.digest()


@pytest.mark.parametrize("library", ["libqroof", "libqroof-core"])
def test_a_program_that_was_linked_to_an_older_release_is_told_so(desk, library):
    installed = desk.prefix / "lib"
    today = f"{library}.so.{interface.interface_version()}"
    assert f"[{today}]" in desk.run("readelf", "--dynamic", installed / f"{library}.so")
    desk.write("old.c", "int main(void) { return 0; }\n")
    for version in interface.released_versions() - {interface.interface_version()}:
        name = f"{library}.so.{version}"
        desk.run("cc", "-shared", f"-Wl,-soname,{name}", "old.c", "-o", "old.so")
        desk.run("cc", "old.c", f"-Wl,--no-as-needed,-rpath,{installed}", "old.so", "-o", "old")
        done = desk.attempt(desk.folder / "old")
        assert done.returncode == 127
        assert f"{name}: cannot open shared object file" in done.stderr
