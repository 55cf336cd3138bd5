"""The releases' plugins, unchanged, on the released SDK and on today's."""

import re
import shlex

import pytest
from tests.support.desk import code_blocks

import qroof

MEASURES = ["my-tangle", "fisher", "spread", "opaque"]


@pytest.fixture(scope="module")
def flags(desk):
    eigen = shlex.split(desk.run("pkg-config", "--cflags", "eigen3"))
    common = ["-std=c++20", "-fPIC", "-fvisibility=hidden", *eigen]
    # Every plugin includes it, and parsing it once halves their time.
    header = desk.write("eigen.hpp", "#include <Eigen/Core>\n")
    desk.run("clang++", *common, "-fpch-instantiate-templates", header, "-o", "eigen.pch")
    return [*common, "-include-pch", "eigen.pch"]


def build(desk, flags, release, sdk, sources):
    include = (release if sdk == "released" else desk.prefix) / "include"
    files = {name: desk.folder / f"{name}-{release.name}-{sdk}.so" for name in sources}
    for name, text in sources.items():
        source = desk.write(f"{name}.cpp", text.replace("@NAME@", name))
        desk.run("clang++", *flags, "-shared", "-I", include, source, "-o", files[name])
    return files


@pytest.fixture(scope="module", params=["released", "today"])
def plugins(request, desk, releases, flags):
    release = releases["0.1.0"]
    blocks = code_blocks(release / "docs/writing-plugins.md", "cpp")
    sources = dict(zip(MEASURES, blocks, strict=True))
    sources["descent"] = (release / "templates/optimizer.cpp.in").read_text()
    return build(desk, flags, release, request.param, sources)


@pytest.fixture(scope="module", params=["released", "today"])
def second_plugins(request, desk, releases, flags):
    """What was new in 0.2.0: provers, readers, and parameters that are matrices."""
    release = releases["0.2.0"]
    sources = {
        "fisher": code_blocks(release / "docs/writing-plugins.md", "cpp")[1],
        "my-prover": (release / "templates/prover.cpp.in").read_text(),
        "my-reader": (release / "templates/reader.cpp.in").read_text(),
    }
    return build(desk, flags, release, request.param, sources)


def test_each_passes_todays_checks(desk, plugins):
    for file in plugins.values():
        assert "passes all" in desk.qroof("check", file)


def test_the_tangle_has_its_exact_roof(plugins):
    result = qroof.roof(qroof.ghz_w_state(0.7), "my-tangle", plugins=plugins["my-tangle"])
    assert result.value == pytest.approx(qroof.tangle_ghz_w(0.7), abs=1e-8)


# tests/authoring/outside_test.cpp derives these values.
@pytest.mark.parametrize("name, exact", [("fisher", 0.45), ("spread", 0.225), ("opaque", 0.225)])
def test_the_others_have_theirs_under_the_released_optimizer(desk, plugins, name, exact):
    pipeline = desk.write(
        "roof.yaml",
        f"plugins: [{plugins[name].name}, {plugins['descent'].name}]\nexperiments:\n"
        f"  - {{state: {{family: isotropic, d: 2, f: 0.7}}, measure: {name}, optimizer: descent}}",
    )
    assert desk.rows("run", pipeline)[0]["value"] == pytest.approx(exact, abs=1e-8)


def test_the_prover_proves_and_its_certificate_verifies(desk, second_plugins):
    prover = second_plugins["my-prover"]
    assert "passes all" in desk.qroof("check", prover)
    desk.write("isotropic.txt", "13/30 0 0 11/30\n0 1/15 0 0\n0 0 1/15 0\n11/30 0 0 13/30\n")
    words = ["--measure", "geometric", "--prover", "my-prover", "--save", "proved.npz"]
    (row,) = desk.rows("eval", "isotropic.txt", *words, "--plugin", prover)
    assert row["lower_bound"] == pytest.approx(0.1, abs=1e-8)
    assert "certificate of my-prover" in desk.qroof("verify", "proved.npz", "--plugin", prover)


def test_the_reader_reads(desk, releases, second_plugins):
    reader = second_plugins["my-reader"]
    text = (releases["0.2.0"] / "templates/sample.txt.in").read_text()
    sample = desk.write("sample.txt", text.replace("@NAME@", "my-reader"))
    assert "passes all" in desk.qroof("check", reader, "--sample", sample)
    assert qroof.inspect(sample, plugins=reader)["reader"] == "my-reader"
    assert qroof.load(sample, plugins=reader)[0, 3] == -0.3j


def test_a_measure_takes_a_matrix(second_plugins):
    # For a qubit with the Bloch vector (0.6, 0, 0), that is 0.36 about z and none about x.
    rho, fisher = [[0.5, 0.3], [0.3, 0.5]], second_plugins["fisher"]
    assert qroof.roof(rho, "fisher", plugins=fisher).value == pytest.approx(0.36, abs=1e-8)
    about_x = qroof.roof(rho, "fisher", plugins=fisher, generator=[[0, 0.5], [0.5, 0]])
    assert about_x.value == pytest.approx(0, abs=1e-8)


def test_every_field_and_constant_of_the_boundary_is_where_it_was(desk, releases):
    include = releases["0.2.0"] / "include"
    text = "".join((include / "qroof" / name).read_text() for name in ("abi.h", "abi_reader.h"))
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    numbers = re.findall(r"(QROOF_\w+) =", text)
    for table, body in re.findall(r"typedef struct (\w+) {(.*?)}", text, re.DOTALL):
        for declaration in body.split(";")[:-1]:
            field = re.search(r"\(\*(\w+)\)|(\w+)(\[.*\])?$", declaration)
            name = field[1] or field[2]
            numbers += [f"offsetof({table}, {name})", f"sizeof((({table}*)0)->{name})"]
    assert "offsetof(qroof_prover_table, check)" in numbers
    assert "offsetof(qroof_reader_table, close)" in numbers
    lines = [f'printf("{number} %zu\\n", (size_t){number});' for number in numbers]
    lines += [f"puts({name});" for name in re.findall(r'#define (QROOF_\w+) "', text)]
    headers = "#include <qroof/abi_reader.h>\n#include <stddef.h>\n#include <stdio.h>\n"
    desk.write("layout.c", headers + "int main(void) {\n" + "\n".join(lines) + "\n}\n")

    def layout(folder):
        desk.run("cc", "-I", folder, "layout.c", "-o", "layout")
        return desk.run(desk.folder / "layout").splitlines()

    assert layout(desk.prefix / "include") == layout(include)
