version: 1
title: How much noise Horodecki's states survive
description: >-
  Mixed with white noise, these bound-entangled states of two qutrits are separable below the
  shaded bracket, and entangled above it. Both sides are proved.
experiments:
  - name: threshold
    state: {family: horodecki, a: 0.225}
    measure: linear-entropy
    solve: {threshold: true, prove: true, accuracy: 5e-4}
    plot: threshold
    sweep:
      state.a: {from: 0.05, to: 0.95, count: 19}
