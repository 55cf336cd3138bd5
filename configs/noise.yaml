version: 1
title: GHZ against W under three kinds of noise
description: >-
  Each of three qubits suffers the same noise with probability p. The Meyer-Wallach measure is 1
  for GHZ and 8/9 for W, and its roof is zero only for a fully separable state.
experiments:
  - name: GHZ and W under noise
    state: {family: ghz, n: 3}
    steps:
      - depolarize: {p: 0}
    measure: meyer-wallach
    solve: {accuracy: 1e-6}
    sweep:
      state.family: [ghz, w]
      steps.0.name: [depolarize, dephase, amplitude_damp]
      steps.0.p: {from: 0, to: 1, count: 21}
