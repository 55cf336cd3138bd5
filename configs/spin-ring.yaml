version: 1
title: Thermal entanglement of a spin ring
description: >-
  The Heisenberg antiferromagnet H = Σ (XX + YY + ZZ) + B Σ Z on a ring, in equilibrium.
definitions:
  ring: &ring
    family: thermal
    temperature: 1
    hamiltonian:
      exchange: {pauli: [XX, YY, ZZ], along: ring, coefficient: 1}
      field: {pauli: Z, along: ring, coefficient: 0}
experiments:
  - name: neighbours
    description: >-
      Two neighbours in a ring of four. The ground state changes at B = 2 and B = 4. Above B = 4
      it is a product state, and warming it creates entanglement.
    state: {<<: *ring, n: 4}
    steps:
      - trace_out: [2, 3]
    measure: entropy
    sweep:
      state.hamiltonian.field.coefficient: {from: 0, to: 6, count: 49}
      state.temperature: {from: 0.1, to: 3.6, count: 36}

  - name: whole ring
    description: All three spins of a ring of three, for which no closed form is known.
    state: {<<: *ring, n: 3}
    measure: meyer-wallach
    solve: {accuracy: 1e-6}
    sweep:
      state.hamiltonian.field.coefficient: {from: 0, to: 5, count: 11}
      state.temperature: {from: 0.25, to: 2, count: 8}
