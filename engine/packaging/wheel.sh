#!/usr/bin/env bash
# Builds dist/qroof-*.whl, with the libraries that it needs, for $PYTHON (default python3).
set -euo pipefail
cd "$(dirname "$0")/../.."

tools=$PWD/build/wheel-tools
"${PYTHON:-python3}" -m venv --clear "$tools"
export PATH=$tools/bin:$PATH
pip install --quiet --disable-pip-version-check auditwheel build patchelf
python -m build --wheel --outdir "$tools/plain" \
  -Cbuild-dir=build/portable-wheel -Ccmake.define.QROOF_STATIC_MAT=ON
auditwheel repair --wheel-dir dist "$tools"/plain/*.whl
