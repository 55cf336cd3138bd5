"""Writes what follows from the table of options: the typed signatures, and the manual's table.

PYTHONPATH=build/python build/venv/bin/python tests/python/generated.py
"""

import inspect
import re
from pathlib import Path

import qroof
from qroof._options import OPTIONS

SOURCE = Path(__file__).parents[2]
STUB = SOURCE / "engine/python/qroof/_signatures.pyi"
MANUAL = SOURCE / "docs/command-line.md"

OPENING = """# Written by tests/python/generated.py from the engine's table of options.
from collections.abc import Callable, Sequence
from typing import Any, Protocol, overload

from numpy.typing import ArrayLike

from ._arguments import ComplexArray, FilePath, Plugins
from ._files import Classification
from ._measures import MeasureLike
from ._options import Description
from ._result import CountsResult, Progress, Result

class _Shaped(Protocol):
    @property
    def shape(self) -> Any: ...

class _Qiskit(Protocol):
    def dims(self) -> Any: ...

# fmt: off
@overload
def roof(state: Sequence[_Shaped | _Qiskit], measure: MeasureLike, dims: Sequence[int] | None = ...,
    **options: Any) -> list[Result]: ...
@overload
"""
# A file of several states gives a list, which a type cannot tell from the arguments.
RETURNS = {
    "roof": "Result",
    "roof_from_counts": "CountsResult",
    "classify": "Classification",
    "load": "ComplexArray",
    "state": "ComplexArray",
    "inspect": "dict[str, Any] | list[dict[str, Any]]",
}


def declaration(name):
    words = []
    for p in inspect.signature(getattr(qroof, name)).parameters.values():
        if p.kind == p.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = "**" if p.kind == p.VAR_KEYWORD else ""
        words.append(f"{stars}{p.name}: {p.annotation}{'' if p.default is p.empty else ' = ...'}")
    lines = [f"def {name}("]
    for word in [f"{word}, " for word in words[:-1]] + [f"{words[-1]}) -> {RETURNS[name]}: ..."]:
        if len(lines[-1] + word) > 100:
            lines[-1:] = [lines[-1].rstrip(), "    "]
        lines[-1] += word
    return "\n".join(lines) + "\n"


def stub():
    return OPENING + "".join(map(declaration, RETURNS))


def flags(option):
    def flag(name):
        return "--" + name.replace("_", "-")

    name, alias, value = option["name"], option["alias"], " " + option["placeholder"]
    if option["kind"].startswith("flag_or"):
        return [flag(name), flag(alias) + value]
    if option["kind"] == "flag":
        return [flag("no_" + name if option["default"] == "true" else alias or name)]
    return [flag(alias or name) + value]


def table():
    places = {"reading": "`state`", "state": "`state`", "solve": "`solve`", "run": "none"}
    lines = ["| Flag | Name | In a pipeline | Meaning |", "| --- | --- | --- | --- |"]
    for option in OPTIONS.values():
        notes = [option["help"]]
        if option["default"] not in ("", "true"):
            notes.append(f"The default is {option['default']}")
        words = {"implies": "Implies", "needs": "Needs", "excludes": "Not with"}
        notes += [f"{word} `{option[key]}`" for key, word in words.items() if option[key]]
        cells = [
            ", ".join(f"`{flag}`" for flag in flags(option)),
            f"`{option['name']}`",
            places.get(option["section"], "the experiment"),
            ". ".join(notes) + ".",
        ]
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def manual():
    return re.sub(r"\| Flag \| Name \|.*\n(\|.*\n)*", lambda _: table(), MANUAL.read_text())


if __name__ == "__main__":
    STUB.write_text(stub())
    MANUAL.write_text(manual())
