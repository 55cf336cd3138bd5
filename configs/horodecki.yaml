version: 1
title: Horodecki's bound-entangled states
description: >-
  These states of two qutrits have a positive partial transpose, so no entanglement can be
  distilled from them. Yet for 0 < a < 1 it takes some to make them.
experiments:
  - name: horodecki
    state: {family: horodecki, a: 0.225}
    measure: entropy
    sweep:
      state.a: {from: 0, to: 1, count: 41}

  - name: in white noise
    description: A few per cent of noise remove the entanglement.
    state: {family: horodecki, a: 0.225}
    steps:
      - white_noise: {p: 0}
    measure: entropy
    solve: {accuracy: 1e-6}
    sweep:
      steps.0.p: {from: 0, to: 0.08, count: 9}
