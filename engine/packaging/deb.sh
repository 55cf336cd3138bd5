#!/usr/bin/env bash
# Builds dist/qroof_*.deb, for any processor of this architecture.
set -euo pipefail
cd "$(dirname "$0")/../.."

cmake -S . -B build/deb -DQROOF_NATIVE=OFF -DQROOF_MPI=OFF -DQROOF_TESTS=OFF
cmake --build build/deb --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
(umask 022 && cpack --config build/deb/CPackConfig.cmake -B build/deb/package)
mkdir -p dist
mv build/deb/package/*.deb dist/
