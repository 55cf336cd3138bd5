version: 1
decompositions: true
experiments:
  - name: proved
    state: {family: ghz-w, p: 0.7}
    measure: {name: tangle}
    solve: {prove: true}
    seed: 1
    optimizer: {name: lbfgs}
  - name: symmetric
    state: {family: isotropic, d: 2, f: 0.8}
    measure: {name: entropy}
    solve: {symmetry: true}
    seed: 1
    optimizer: {name: lbfgs}
  - name: counted
    state: {file: counts.csv, counts: true, bootstrap: 10}
    measure: {name: concurrence}
    seed: 1
    optimizer: {name: lbfgs}
  - name: assistance
    state: {file: rho.txt}
    measure: {name: concurrence}
    solve: {concave: true}
    seed: 1
    optimizer: {name: lbfgs}
seed: 1
directory: ..
title: study
provenance:
  qroof: 0.1.0
  engine: xxh3:97d6e2406ddcf076b590d160b56c7b51
  points: xxh3:2702e06b7144076b30874d769c7e909c
  inputs: {counts.csv: xxh3:f0a0dbdb49aa24fe7f09c171a71695ca, measure concurrence: xxh3:116f4c7b89cc0162926962386ab4b215, measure entropy: xxh3:5d9a6a3d07fc47f32e0eedc09f344226, measure tangle: xxh3:5478a1a8fed572df182193e2608c4311, optimizer lbfgs: xxh3:67f5a762007b74cdc378ed782ab2f45c, prover ghz-filters: xxh3:3a6535488804513b7a3d1a2f31984137, prover polynomial: xxh3:05a404a47e1b01847945f14d54ebf670, prover populations: xxh3:1ae2f8c95b3f8a1a52ac552429c980b2, prover qubit: xxh3:9c6a3d0cbff3b566f57d7ca9eaf5f286, prover two-copies: xxh3:f9eb0a8b1420574f841b3bb5729fa135, rho.txt: xxh3:ede8a95f9595898f839a0aa913be97d6}
