"""Ties the N of libqroof.so.N to the code of the headers that a program is compiled with.

`./dev interface` records it for today's headers. A change of comments or layout does not count.
"""

import hashlib
import re
import sys
from pathlib import Path

HERE = Path(__file__).parent
SOURCE = HERE.parents[1]
RECORD = HERE / "interface.txt"


def interface_version(source=SOURCE):
    text = (source / "CMakeLists.txt").read_text()
    return int(re.search(r"set\(qroof_interface_version (\d+)\)", text)[1])


def code_of(text):
    """Its tokens, without comments."""
    tokens = re.findall(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\w+|\S', text, re.DOTALL)
    return " ".join(token for token in tokens if not token.startswith(("//", "/*")))


def digest(source=SOURCE):
    """Of the installed engine headers, and the SDK's that they include."""
    listing = (source / "engine/public_headers.cmake").read_text()
    names = re.search(r"set\(qroof_public_headers(.*?)\)", listing, re.DOTALL)[1].split()
    waiting = [f"engine/{name}.hpp" for name in names]
    code = {}
    while waiting:
        if (name := waiting.pop()) not in code:
            text = (source / name).read_text()
            code[name] = code_of(text)
            waiting += re.findall(r'#include "(engine/.*)"', text)
            waiting += ["sdk/include/" + each for each in re.findall("#include <(qroof/.*)>", text)]
    return hashlib.sha256(repr(sorted(code.items())).encode()).hexdigest()


def record():
    return f"{interface_version()} {digest()}\n"


def released_versions():
    return {int(file.read_text()) for file in HERE.glob("*/interface-version.txt")}


if __name__ == "__main__":
    if record() != RECORD.read_text() and interface_version() <= max(released_versions()):
        sys.exit("a release has this number: raise qroof_interface_version in CMakeLists.txt first")
    RECORD.write_text(record())
