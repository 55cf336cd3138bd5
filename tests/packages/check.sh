#!/usr/bin/env bash
# Builds the packages from the last commit, removes the build trees, and tries each as a user would.
#
#   tests/packages/check.sh [wheel] [git] [deb] [tree]     all four by default
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
here=$checkout/tests/packages
packages=" ${*:-wheel git deb tree} "
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH QROOF_PLUGIN_PATH LD_LIBRARY_PATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1

# pip's clone then lies beside ours, so that ccache compiles the engine once for all.
export TMPDIR=$work CCACHE_BASEDIR=$work CMAKE_GENERATOR=Ninja CXX=${CXX:-g++}
if command -v ccache >/dev/null; then
  export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_SLOPPINESS=pch_defines,time_macros
fi

wanted() { [[ $packages == *" $1 "* ]]; }
fail() { echo "FAILED: $*" >&2 && exit 1; }

build_packages() {
  git clone --quiet "$checkout" source
  if wanted wheel; then
    source/engine/packaging/wheel.sh
    python3 -m venv wheel && wheel/bin/pip install source/dist/*.whl
  fi
  if wanted git; then
    python3 -m venv git && git/bin/pip install --no-cache-dir "git+file://$work/source"
  fi
  if wanted deb || wanted tree; then
    source/engine/packaging/deb.sh
    mv source/dist/*.deb qroof.deb && dpkg-deb --extract qroof.deb deb
    cmake --install source/build/deb --prefix installed && mv installed "moved tree"
  fi
  rm -rf source
}

# use NAME PREFIX [--python] runs in an empty folder, with the package first on the path.
use() {
  mkdir "use-$1"
  (cd "use-$1" && PATH=$work/$2/bin:$PATH python3 "$here/use.py" "${@:3}")
  for file in LICENSE THIRD_PARTY_NOTICES CITATION.cff; do
    find "$2" -ipath "*qroof*/$file" | grep -q . || fail "$1 lacks $file"
  done
  echo "ok: $1"
}

check_wheel_libraries() {
  local bundled outside
  bundled=$(find wheel/lib/*/site-packages/qroof.libs -type f -printf '%f\n' |
    sed -E 's/-[0-9a-f]{8}\..*//' | sort | xargs)
  [[ $bundled == "libbz2 libcrypto libfmt libyaml-cpp libzip" ]] ||
    fail "the wheel bundles $bundled; bring docs/THIRD_PARTY_NOTICES and this list up to date"
  outside=$(find wheel/lib/*/site-packages/qroof -type f \( -name '*.so*' -o -name qroof \) \
    -exec ldd {} + | grep '=>' | grep -vF "$work" | grep -vE 'lib(c|m|z|stdc\+\+|gcc_s)\.so' || true)
  [[ -z $outside ]] || fail "the wheel needs libraries of this machine: $outside"
}

check_deb_dependencies() {
  local depends
  depends=$(dpkg-deb --field qroof.deb Depends)
  for library in libexpat libhdf5 libmatio libzip libyaml-cpp libfmt libstdc++; do
    [[ $depends == *$library* ]] || fail "the Debian package does not depend on $library"
  done
  apt-get install --simulate --quiet=2 ./qroof.deb >/dev/null
}

cd "$work"
build_packages
if wanted wheel; then check_wheel_libraries; fi
if wanted wheel; then use wheel wheel --python; fi
if wanted git; then use git git --python; fi
if wanted deb; then check_deb_dependencies; fi
if wanted deb; then use deb deb/usr; fi
if wanted tree; then use tree "moved tree"; fi
