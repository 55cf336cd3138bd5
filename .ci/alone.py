"""Compiles each source of a unity unit alone, since a unit hides the includes that a file lacks.

    python .ci/alone.py BUILD [FILE...]

Only syntax and names are checked. Sources outside unity units are compiled alone anyway.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tidy import sources_of

# These take longer to parse than most sources do, so they are precompiled, each on top of those
# before it. A source gets only those that it includes anyway.
SLOW_HEADERS = (
    "qroof/types.hpp",
    "engine/core/host/plugin.hpp",
    "catch2/catch.hpp",
    "CLI/App.hpp",
    "nanobind/nanobind.h",
    "nlohmann/json.hpp",
)


@dataclass(frozen=True)
class Source:
    file: Path
    macros: tuple[str, ...]
    folders: tuple[str, ...]

    @property
    def header_macros(self) -> tuple[str, ...]:
        """Those that change the slow headers."""
        return tuple(macro for macro in self.macros if macro.startswith(("-DEIGEN", "-DNDEBUG")))

    @property
    def slow_headers(self) -> tuple[str, ...]:
        reached: set[str] = set()
        waiting = [self.file]
        while waiting:
            for name in included_by(waiting.pop()) - reached:
                reached.add(name)
                waiting += [
                    file for file in (Path(name), "sdk/include" / Path(name)) if file.is_file()
                ]
        return tuple(name for name in SLOW_HEADERS if name in reached)


@cache
def included_by(file: Path) -> frozenset[str]:
    return frozenset(re.findall(r'^#include ["<](.*)[">]', file.read_text(), re.MULTILINE))


def unity_sources(build: Path) -> list[Source]:
    """Each once, though the fuzz targets compile some again."""
    sources: dict[Path, Source] = {}
    for unit in json.loads((build / "compile_commands.json").read_text()):
        files = sources_of(Path(unit["file"]))
        words = shlex.split(unit["command"].replace("-isystem ", "-isystem"))
        macros = tuple(word for word in words if word.startswith("-D"))
        folders = tuple(word for word in words if word.startswith(("-I", "-isystem")))
        if len(files) > 1:
            for file in sorted(files):
                sources.setdefault(file, Source(file, macros, folders))
    return list(sources.values())


def compiles(file: Path, flags: list[str], output: Path) -> bool:
    """As a header: clang then saves the time of instantiating the bodies of templates."""
    command = ["clang++", "-std=c++20", "-w", *flags, "-x", "c++-header", file, "-o", output]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    print(done.stderr, end="", flush=True)
    return done.returncode == 0


def failures_among(sources: list[Source], scratch: Path) -> int:
    precompiled: dict[tuple[str, ...], list[str]] = {}

    def flags_for(source: Source, headers: tuple[str, ...]) -> list[str]:
        key = source.header_macros + headers
        if headers and key not in precompiled:
            flags = [*flags_for(source, headers[:-1]), *source.header_macros, *source.folders]
            header = scratch / f"{len(precompiled)}.hpp"
            header.write_text(f"#include <{headers[-1]}>\n")
            if not compiles(header, flags, header.with_suffix(".pch")):
                sys.exit(f"cannot precompile {headers[-1]}")
            precompiled[key] = ["-include-pch", str(header.with_suffix(".pch"))]
        return precompiled.get(key, [])

    def passes(source: Source, flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            flags = [*flags, *source.macros, *source.folders]
            return compiles(source.file, flags, Path(folder, "unused.pch"))

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        jobs = [pool.submit(passes, each, flags_for(each, each.slow_headers)) for each in sources]
    return [job.result() for job in jobs].count(False)


def main() -> int:
    chosen = {Path(name).resolve() for name in sys.argv[2:]}
    sources = [
        each for each in unity_sources(Path(sys.argv[1])) if not chosen or each.file in chosen
    ]
    with tempfile.TemporaryDirectory() as scratch:
        failures = failures_among(sources, Path(scratch))
    print(f"alone: {len(sources)} sources, {failures} that do not compile")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
