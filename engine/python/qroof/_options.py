"""Keywords, from the engine's table of options."""

import inspect
import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import _core
from ._arguments import integers, matrix

Option: TypeAlias = dict[str, Any]
Description: TypeAlias = str | Mapping[str, Any] | Sequence[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Option] = {option["name"]: option for option in _core.options()}

_TYPES = {
    "flag": "bool",
    "integer": "int | None",
    "real": "float | None",
    "integers": "int | Sequence[int] | None",
    "text": "str | None",
    "file": "FilePath | None",
    "files": "Plugins",
    "pairs": "Description | None",
    "matrix": "ArrayLike | None",
    "description": "Description | None",
    "flag_or_names": "bool | str | Sequence[str]",
    "flag_or_descriptions": "bool | Description",
}


def _default(option: Option) -> Any:
    kind, text = option["kind"], option["default"]
    if kind.startswith("flag"):
        return text == "true"
    if not text:
        return () if kind == "files" else None
    return {"integer": int, "real": float}.get(kind, str)(text)


def takes_options(wanted: Callable[[Option], bool]) -> Callable[[Function], Function]:
    """Shows these options in the signature and the help of a function that takes **keywords."""

    def declare(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        text = f"{inspect.getdoc(function)}\n\nOptions:"
        for name, option in OPTIONS.items():
            if not wanted(option):
                continue
            text += f"\n    {name}: {option['help']}."
            if name not in signature.parameters:
                typed = {"default": _default(option), "annotation": _TYPES[option["kind"]]}
                own.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, **typed))
        if rest.name == "parameters":
            own.append(rest)
        vars(function)["__signature__"] = signature.replace(parameters=own)
        function.__doc__ = text
        return function

    return declare


def plain(value: Any) -> Any:
    """A description as dicts, lists and texts."""
    for dense in ("full", "toarray", "tolist"):  # QuTiP, SciPy, NumPy
        if hasattr(value, dense):
            return plain(getattr(value, dense)())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return [plain(item) for item in value]
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def option_value(name: str, value: Any) -> Any:
    """As the engine takes it. A wrong type is a TypeError; the engine checks the range."""
    kind = OPTIONS[name]["kind"]
    if value is None and kind != "flag":
        return None
    if kind == "matrix":
        return matrix(f"the {name}", value)
    if kind == "integers":
        value = integers(name, value, int(OPTIONS[name]["min"])) or None
    elif kind in ("integer", "real"):
        try:
            value = operator.index(value) if kind == "integer" else float(value + 0)
        except TypeError:
            expected = "a 64-bit integer" if kind == "integer" else "a number"
            raise TypeError(f"'{name}' must be {expected}, not {value!r}") from None
    elif kind == "flag_or_names" and not isinstance(value, bool | np.bool_ | str):
        names = list(value) if np.iterable(value) else []
        if not (names and all(isinstance(item, str) for item in names)):
            raise TypeError(f"'{name}' must be True, False or names, not {value!r}")
        value = names
    elif kind == "flag" or (kind == "flag_or_descriptions" and not (value and np.iterable(value))):
        value = bool(value)
    return plain(value) or None


def option_values(function: Callable[..., Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """For a function whose keywords are all options."""
    for name in keywords.keys() - inspect.signature(function).parameters.keys():
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument '{name}'")
    return {name: option_value(name, value) for name, value in keywords.items()}
