"""A layer of the engine sees those below it, and a built-in plugin sees none."""

import json
import shlex
import subprocess

import pytest
from tests.support.desk import BUILD, SOURCE

LAYERS = [
    "core/base",
    "core/kernels",
    "core/host",
    "core/roof",
    "states",
    "analysis",
    "io",
    "pipeline",
    "authoring",
]
FOLDERS = [*LAYERS, "cli", "python"]


def header_of(folder):
    return min((SOURCE / "engine" / folder).rglob("*.hpp")).relative_to(SOURCE)


def preprocess(text, target):
    """With the compiler and the flags that build the target."""
    units = json.loads((BUILD / "compile_commands.json").read_text())
    unit = next(unit for unit in units if f"CMakeFiles/{target}.dir/" in unit["command"])
    compiler, *flags = shlex.split(unit["command"].replace("-isystem ", "-isystem"))
    folders = [flag for flag in flags if flag.startswith(("-I", "-isystem"))]
    command = [compiler, "-std=c++20", *folders, "-E", "-P", "-x", "c++", "-"]
    return subprocess.run(command, input=text, cwd=BUILD, capture_output=True, text=True)


def visible_from(target):
    probes = (f'#if __has_include("{header_of(each)}")\n{each}\n#endif\n' for each in FOLDERS)
    return preprocess("".join(probes), target).stdout.split()


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_sees_only_itself_and_those_below(layer):
    assert visible_from("qroof_" + layer.split("/")[-1]) == LAYERS[: LAYERS.index(layer) + 1]


def test_an_upward_include_does_not_compile():
    include = '#include "engine/io/files/files.hpp"\n'
    assert preprocess(include, "qroof_pipeline").returncode == 0
    refused = preprocess(include, "qroof_roof")
    assert refused.returncode != 0
    assert "engine/io/files/files.hpp" in refused.stderr


@pytest.mark.parametrize("plugin", ["entropy", "lbfgs"])
def test_a_builtin_plugin_sees_no_layer(plugin):
    assert preprocess("#include <qroof/abi.h>\n", plugin).returncode == 0
    assert visible_from(plugin) == []


def test_no_include_climbs_out_of_its_layer():
    sources = list((SOURCE / "engine").rglob("*.[ch]pp"))
    assert len(sources) > 100
    assert [file for file in sources if '#include "../' in file.read_text()] == []
