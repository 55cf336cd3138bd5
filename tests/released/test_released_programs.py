"""Programs that were written against a released engine."""

import re

import pytest
from tests.support.desk import code_blocks


@pytest.fixture(scope="module")
def released_names(releases):
    """Each released header in the namespace qroof, with what it declares."""
    found = {}
    for release in releases.values():
        for header, *names in map(str.split, (release / "engine-headers.txt").open()):
            found.setdefault(header, []).extend(names)
    return found


@pytest.fixture(scope="module")
def programs(desk, releases, released_names):
    (program,) = code_blocks(releases["0.1.0"] / "docs/libcreme.md", "cpp")
    desk.write("example.cpp", program)
    for name in ("core_only", "libcreme"):
        desk.write(f"{name}.cpp", (releases["0.2.0"] / f"programs/{name}.cpp.in").read_text())
    desk.write(
        "names.cpp",
        "".join(
            f"#include <{header}>\n" + "".join(f"using qroof::{name};\n" for name in names)
            for header, names in released_names.items()
        ),
    )
    desk.build(
        """
        find_package(qroof 0.1 REQUIRED)
        find_package(qroof 0.2 REQUIRED)
        add_executable(example example.cpp names.cpp)
        target_link_libraries(example qroof::engine)
        add_executable(libcreme libcreme.cpp)
        target_link_libraries(libcreme qroof::engine)
        add_executable(core_only core_only.cpp)
        target_link_libraries(core_only qroof::core)
        """
    )
    return desk.folder / "build"


def test_the_manuals_program_runs_and_every_header_has_its_names(desk, programs):
    value, exact = map(float, desk.run(programs / "example").split(", exact "))
    assert exact == pytest.approx(0.190667409058, abs=1e-12)
    assert value == pytest.approx(exact, abs=1e-8)


def test_the_second_releases_programs_run(desk, programs):
    assert desk.run(programs / "libcreme") == "0 failures\n"
    assert float(desk.run(programs / "core_only").split()[0]) == pytest.approx(0.7, abs=1e-8)


def test_only_the_released_headers_and_what_they_include_are_installed(desk, released_names):
    root = desk.prefix / "include/qroof"
    needed = set()
    waiting = list(released_names)
    while waiting:
        if (header := waiting.pop()) not in needed:
            needed.add(header)
            waiting += re.findall(r'#include ["<](engine/.*)[">]', (root / header).read_text())
    assert {str(file.relative_to(root)) for file in root.glob("engine/**/*.hpp")} == needed


@pytest.mark.parametrize("version, count", [("0.1.0", 16), ("0.2.0", 27)])
def test_every_released_sdk_header_is_installed(desk, releases, version, count):
    public = {file.name for file in (releases[version] / "include/qroof").glob("*.h*")}
    assert len(public) == count
    assert public <= {file.name for file in (desk.prefix / "include/qroof").iterdir()}
