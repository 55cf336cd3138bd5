version: 1
title: Thermal entanglement of a ring of six spins
description: >-
  The Heisenberg antiferromagnet H = Σ (XX + YY + ZZ) in equilibrium. The state has rank 64, but
  rotations and the ring's own symmetry leave only a few members to find.
experiments:
  - name: ring of six
    description: The Meyer-Wallach measure of all six spins, as the heat wears it down.
    state:
      family: thermal
      n: 6
      temperature: 1
      hamiltonian:
        exchange: {pauli: [XX, YY, ZZ], along: ring, coefficient: 1}
    measure: meyer-wallach
    solve: {symmetry: true}
    sweep:
      state.temperature: {from: 0.5, to: 5, count: 19}
