"""The examples in the README and the manual, run as they are printed."""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest

import qroof

BUILD = Path(qroof.__file__).parents[2]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    assert found
    return found


@pytest.fixture
def shell(source, tmp_path):
    """Runs a script in a folder that looks like a checkout with a finished build."""
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "configs").symlink_to(source / "configs")
    environment = {**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}

    def run(script):
        return subprocess.check_output(
            ["bash", "-ec", script], cwd=tmp_path, env=environment, text=True
        )

    return run


def test_the_readme_opens_with_the_papers_examples(source, shell):
    first = blocks(source / "README.md", "sh")[0].splitlines()[0]
    output = shell(first.replace("./dev run", "qroof run"))
    assert "0.129322085692982" in output
    assert "0.190667409058085" in output


def test_the_readme_shows_what_the_command_prints(source, shell):
    lines = blocks(source / "README.md", "console")[0].splitlines(keepends=True)
    output = shell("".join(line[2:] for line in lines if line.startswith("$ ")))
    shown = "".join(line for line in lines if not line.startswith("$ "))
    assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS)


def test_the_readme_shows_what_python_prints(source):
    text = blocks(source / "README.md", "pycon")[0]
    examples = doctest.DocTestParser().get_doctest(text, {}, "README.md", None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, 2)


def test_the_command_line_examples_run(source, shell):
    output = shell("".join(blocks(source / "docs/command-line.md", "sh")))
    assert "verified: renyi" in output
    assert '"concave":true' in output


def test_the_manual_has_every_flag_of_eval(source, shell):
    page = (source / "docs/command-line.md").read_text()
    flags = set(re.findall(r"--[a-z-]+", shell("qroof eval --help"))) - {"--help"}
    assert {flag for flag in flags if f"`{flag}" not in page} == set()


def test_the_example_of_embedding_builds_and_runs(source, shell, tmp_path):
    (tmp_path / "example.cpp").write_text(blocks(source / "docs/libcreme.md", "cpp")[0])
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(example CXX)\nfind_package(qroof REQUIRED)\n"
        "add_executable(example example.cpp)\ntarget_link_libraries(example qroof::engine)\n"
    )
    output = shell(
        "cmake -B out -DCMAKE_PREFIX_PATH=$PWD/build && cmake --build out && out/example"
    )
    assert output.endswith("0.190667409058, exact 0.190667409058\n")


def test_links_between_pages_lead_somewhere(source):
    for page in [source / "README.md", *(source / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, f"{page.name} links to {file}#{anchor}"
