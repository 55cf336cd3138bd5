import doctest
import re
import shutil
from pathlib import Path

import qroof


def test_the_examples_give_what_the_manual_shows(source, tmp_path, monkeypatch):
    shutil.copytree(source / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (source / "docs/python.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0
    assert doctest.testmod(qroof) == (0, 3)


def test_the_manual_has_every_public_name(source):
    page = (source / "docs/python.md").read_text()
    assert [name for name in qroof.__all__ if not re.search(rf"`(qroof\.)?{name}\b", page)] == []


def test_the_stub_has_every_name_of_the_module():
    package = Path(qroof.__file__).parent
    stub = (package / "_core.pyi").read_text()
    declared = set(re.findall(r"^(?!from )(?:def |class )?(\w+)", stub, re.MULTILINE))
    assert declared == {name for name in dir(qroof._core) if not name.startswith("_")}
    assert (package / "py.typed").exists()


def test_the_citation_has_this_version(source):
    assert f"\nversion: {qroof.__version__}\n" in (source / "docs/CITATION.cff").read_text()
