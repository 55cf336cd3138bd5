version: 1
title: Threshold temperature of a spin ring
description: >-
  The temperature above which two neighbours in a ring of four spins 1/2 are separable, against the
  field. H = Σ ((1 + γ) Sx Sx + (1 − γ) Sy Sy + Δ Sz Sz) − h Σ Sz.
definitions:
  neighbours: &neighbours
    state:
      family: thermal
      n: 4
      temperature: T
      hamiltonian:
        along x: {spin: xx, along: ring, coefficient: 1 + gamma}
        along y: {spin: yy, along: ring, coefficient: 1 - gamma}
        along z: {spin: zz, along: ring, coefficient: delta}
        field: {spin: z, along: ring, coefficient: -h}
    steps:
      - keep: [0, 1]
    measure: concurrence
    # From hot to cold, so that the highest of several crossings is the one that is found.
    find: {zero: T, from: 2, to: 0.02, scale: log}
    plot: found
experiments:
  - name: XXZ ring
    description: >-
      Δ = 1 is the Heisenberg antiferromagnet. Each threshold has a proved point on either side.
    <<: *neighbours
    let: {gamma: 0}
    solve: {prove: true}
    sweep:
      delta: [0, 0.5, 1]
      h: {from: 0, to: 1.5, count: 7}

  - name: anisotropic XY ring
    description: >-
      At h = √(1 − γ²) the ring has ground states that are products. Just above that field, the
      entanglement dies on warming, comes back and dies again.
    <<: *neighbours
    let: {gamma: 0.5, delta: 0}
    sweep:
      h: {from: 0, to: 2, count: 101}
