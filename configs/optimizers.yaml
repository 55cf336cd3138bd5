version: 1
title: The three optimizers compared
description: Plain descents without refinement, each optimizer from the same random start.
experiments:
  - name: one descent
    description: An isotropic state of two qutrits.
    state: {family: isotropic, d: 3, f: 0.6}
    measure: entropy
    solve: {refine: false, history: true}
    sweep:
      optimizer: [cg, bfgs, lbfgs]
    plot: evaluations

  - name: growing dimension
    description: Isotropic states of two d-level systems, of rank d².
    state: {family: isotropic, d: 2, f: 0.6}
    measure: entropy
    solve: {refine: false}
    sweep:
      optimizer: [cg, bfgs, lbfgs]
      state.d: [2, 3, 4, 5]
    plot: [error, evaluations, seconds]
