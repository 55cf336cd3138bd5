"""Every row of the table of options, set from the command line, YAML, Python and Octave."""

import itertools
import json
import shutil
import subprocess
from pathlib import Path

import generated
import numpy as np
import pytest

import qroof
from qroof._options import OPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::qroof.RoofWarning")

FAMILY = {"family": "w", "n": 3}
QUICK_COUNTS = {"counts": True, "bootstrap": 0, "accuracy": 1e-4}
# For each option: a file or a family, the options that it builds on, and a value that matters.
CASES = {
    "dims": ("six.npy", {}, [3, 2]),
    "variable": ("two.npz", {}, "second"),
    "imag": ("real.npy", {}, "imag.npy"),
    "reverse_qubits": ("six.npy", {"dims": [3, 2]}, True),
    "ignore_labels": ("labelled.csv", {}, True),
    "ensemble": ("rho.npy", {}, True),
    "index": ("stack.npy", {}, 1),
    "repair": ("double.npy", {}, True),
    "trace_out": (FAMILY, {}, [1]),
    "steps": (FAMILY, {}, [{"dephase": {"p": 0.2, "subsystems": [0]}}, {"trace_out": [2]}]),
    "concave": ("rho.npy", {}, True),
    "prove": ("six.npy", {"dims": [2, 3]}, ["qubit"]),
    "threshold": ("rho.npy", {}, True),
    "whole_space": ("six.npy", {"dims": [2, 3], "accuracy": 1e-4}, True),
    "symmetry": ({"family": "isotropic", "d": 2, "f": 0.8}, {}, ["XX", {"order": [1, 0]}]),
    "accuracy": ("rho.npy", {}, 1e-5),
    "time_limit": ("rho.npy", {}, 1e-9),
    "restarts": ("rho.npy", {}, 3),
    "cardinality": ("rho.npy", {"refine": False}, 5),
    "refine": ("rho.npy", {}, False),
    "optimizer": ("rho.npy", {"refine": False}, {"name": "cg", "max_iterations": 3}),
    "start": ("rho.npy", {"refine": False}, [[0.6, 0], [0.8, 0], [0, 1]]),
    "max_rank": ("rho.npy", {}, 1),
    "cutoff": ("rho.npy", {}, 0.49),
    "keep_history": ("rho.npy", {}, True),
    "keep_points": ("rho.npy", {"refine": False}, True),
    "seed": ("rho.npy", {}, 7),
    "threads": ("rho.npy", {}, 2),
    "plugins": ("rho.npy", {}, ["old-measure.so"]),
    "save": ("rho.npy", {}, "out.npz"),
    "factors": ("rho.npy", {"save": "out.npz"}, True),
    "counts": ("counts.json", {"accuracy": 1e-4}, True),
    "partial": ("means.csv", {}, True),
    "column": ("table.csv", QUICK_COUNTS, ["counts=AB", "ignore=*"]),
    "settings": ("numbers.txt", QUICK_COUNTS, "bases.txt"),
    "reverse_bits": ("reversed.json", QUICK_COUNTS, True),
    "window": ("singles.csv", QUICK_COUNTS, 5),
    "confidence": ("counts.json", QUICK_COUNTS, 0.8),
    "bootstrap": ("counts.json", QUICK_COUNTS, 10),
    "readout": ("counts.json", QUICK_COUNTS, [[0.99, 0.02], [0.01, 0.98]]),
    "calibration_error": ("counts.json", QUICK_COUNTS, 0.01),
}
MEASURES = {"plugins": "old-measure"}
LEAVE_THE_RECORD = {"threads", "save", "factors"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, compiled_measure):
    path = tmp_path_factory.mktemp("options")
    rho = qroof.random_density_matrix(4, 2, seed=3)
    arrays = {"rho": rho, "real": rho.real, "imag": rho.imag, "double": 2 * rho}
    arrays |= {"six": qroof.random_density_matrix(6, 2, seed=1), "stack": [rho.real, rho]}
    for name, array in arrays.items():
        np.save(path / f"{name}.npy", array)
    np.savez(path / "two.npz", first=rho.real, second=rho)
    bell = {"XX": [470, 30, 30, 470], "YY": [30, 470, 470, 30], "ZZ": [470, 30, 30, 470]}
    counts = {
        a + b: dict(
            zip(["00", "01", "10", "11"], bell.get(a + b, [260, 240, 250, 250]), strict=True)
        )
        for a, b in itertools.product("XYZ", repeat=2)
    }
    (path / "counts.json").write_text(json.dumps(counts))
    (path / "labelled.csv").write_text("HH,.5,0,0,.5\nHV,0,0,0,0\nVV,0,0,0,0\nVH,.5,0,0,.5")
    (path / "means.csv").write_text("XX,0.9\nZZ,0.8")
    rows = [f"{s},{bits},{n}" for s in counts for bits, n in counts[s].items()]
    (path / "table.csv").write_text(
        "\n".join(["basis,bits,AB,A"] + [f"{r},9{r[6:]}" for r in rows])
    )
    header = "basis,bits,counts,time,singles A,singles B"
    (path / "singles.csv").write_text("\n".join([header] + [f"{r},1,3e4,3e4" for r in rows]))
    np.savetxt(path / "numbers.txt", [list(seen.values()) for seen in counts.values()])
    (path / "bases.txt").write_text("\n".join(counts))
    flipped = {s: {bits[::-1]: n for bits, n in counts[s].items()} for s in counts}
    (path / "reversed.json").write_text(json.dumps(flipped))
    shutil.copy(compiled_measure, path)
    return path


def keys_of(source):
    return {"file": source} if isinstance(source, str) else dict(source)


def from_python(source, measure, options):
    result = qroof.roof(keys_of(source), measure, **options)
    result = result[0] if isinstance(result, list) else result
    return {name: getattr(result, name) for name in result._engine_fields}


def from_command_line(command, source, measure, options):
    words = [source if isinstance(source, str) else json.dumps(source), "--measure", measure]
    for name, value in options.items():
        kind, flag = OPTIONS[name]["kind"], generated.flags(OPTIONS[name])[-1].split()[0]
        if isinstance(value, bool):
            words.append(generated.flags(OPTIONS[name])[0])
            continue
        repeated = kind in ("files", "pairs") or kind.startswith("flag_or")
        for item in value if repeated else [value]:
            words += [flag, item if isinstance(item, str) else json.dumps(item)]
    return command("eval", *words)[0]


def from_pipeline(source, measure, options):
    experiment = {"state": keys_of(source), "measure": measure, "solve": {}}
    pipeline = {"experiments": [experiment], "plugins": options.get("plugins", [])}
    if "save" in options:
        pipeline["decompositions"] = "factors" if "factors" in options else True
    blocks = {"reading": experiment["state"], "state": experiment["state"], "run": {}}
    blocks |= {"solve": experiment["solve"], "experiment": experiment}
    for name, value in options.items():
        blocks[OPTIONS[name]["section"]][name] = value
    Path("study.yaml").write_text(json.dumps(pipeline))
    output = "output" if "save" in options else None
    [row] = qroof.run("study.yaml", threads=options.get("threads"), output=output)
    if output:
        shutil.copy(Path(output, row["decomposition"]), options["save"])
    return row


def in_octave(value, key=""):
    """Subsystems and the states of a stack count from 1 there."""
    if isinstance(value, dict):
        pairs = [f"'{name}', {{{in_octave(item, name)}}}" for name, item in value.items()]
        return f"struct({', '.join(pairs)})"
    if isinstance(value, str | bool):
        return json.dumps(value)
    if np.asarray(value, dtype=object).size == 0:
        return "{}"
    if not isinstance(value, list) or not isinstance(value[0], str | dict):
        first = int(key in ("subsystems", "order", "trace_out", "index"))
        return (
            "[" + "; ".join(" ".join(map(str, row)) for row in np.atleast_2d(value) + first) + "]"
        )
    return "{" + ", ".join(map(in_octave, value)) + "}"


def from_octave(source, measure, options):
    package = Path(qroof.__file__).parents[2] / "octave"
    if not (package.exists() and shutil.which("octave-cli")):
        return None
    script = (
        f"r = qroof.roof({in_octave(source)}, '{measure}', {in_octave(options)});"
        "r.points = cell(size(r.points));"
        "complex_fields = structfun(@iscomplex, r); names = fieldnames(r);"
        "disp(jsonencode(rmfield(r, [names(complex_fields); 'parameters'])))"
    )
    words = ["octave-cli", "--norc", "--no-history", "--path", package, "--eval", script]
    return json.loads(subprocess.check_output(words, text=True))


def comparable(record, names):
    """As lists of numbers, or texts. Octave has no null and no list of one."""
    fields = {}
    for name in names:
        value = record.get(name)
        if name == "points":
            value = len(value or [])
        elif name == "warnings":
            value = len(value)  # they name the files and options as each front end does
        empty = value is None or np.size(value) == 0 or (isinstance(value, str) and not value)
        fields[name] = None if empty else np.ravel(value).tolist()
    return fields


def take_saved(options):
    if "save" not in options:
        return
    assert qroof.verify(options["save"]).passed
    with np.load(options["save"]) as saved:
        assert ("rho" in saved) != ("factors" in options)
    Path(options["save"]).unlink()


def test_every_option_has_a_case():
    assert CASES.keys() == OPTIONS.keys()


@pytest.mark.parametrize("name", CASES)
def test_each_front_end_gives_the_same_record(name, folder, command, monkeypatch):
    monkeypatch.chdir(folder)
    source, others, value = CASES[name]
    measure, options = MEASURES.get(name, "entropy"), others | {name: value}
    printed = from_command_line(command, source, measure, options)
    take_saved(options)
    names = (printed.keys() | {"history", "points"}) - {"seconds", "format_version", "parameters"}
    expected = comparable(printed, names)
    for front_end in (from_python, from_pipeline):
        assert comparable(front_end(source, measure, options), names) == expected, front_end
        take_saved(options)
    if record := from_octave(source, measure, options):
        for field, numbers in comparable(record, names).items():
            if numbers != expected[field]:  # jsonencode drops the last digits
                assert numbers == pytest.approx(expected[field], rel=1e-13, abs=1e-14), field
        take_saved(options)

    try:
        unset = comparable(from_python(source, measure, others), names)
    except qroof.InputError:
        unset = None
    assert (unset == expected) == (name in LEAVE_THE_RECORD)


def test_the_typed_signatures_and_the_manual_follow_the_table():
    advice = "run tests/python/generated.py"
    assert generated.STUB.read_text() == generated.stub(), advice
    assert generated.table() in generated.MANUAL.read_text(), advice


@pytest.mark.parametrize("name", [name for name, row in OPTIONS.items() if row["default"]])
def test_the_default_that_the_table_shows_is_the_engines(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    source, others, _ = CASES[name]
    unset = from_python(source, "entropy", others)
    default = generated.inspect.signature(qroof.roof).parameters[name].default
    given = from_python(source, "entropy", others | {name: default})
    names = unset.keys() - {"seconds"}
    assert comparable(given, names) == comparable(unset, names)


@pytest.mark.parametrize("name", [name for name, row in OPTIONS.items() if row["since"] > 1])
def test_a_declared_parameter_wins_over_a_later_option(name):
    seen = {}
    exec(f"def f(psi, {name}=None): seen['value'] = {name}; return 0.0", {"seen": seen}, seen)
    qroof.roof([1, 0], seen["f"], **{name: 0})
    assert seen["value"] == 0


def test_the_options_of_the_first_release_stay_options():
    first = "concave optimizer seed threads restarts cardinality refine accuracy time_limit start"
    first += " keep_history keep_points repair max_rank cutoff plugins dims"
    assert {name for name, row in OPTIONS.items() if row["since"] == 1} == set(first.split())
    result = qroof.roof([1, 0], lambda psi, seed=5: float(seed), seed=2)
    assert (result.seed, result.value) == (2, 5)
