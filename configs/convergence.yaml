version: 1
title: The convergence figure of the libCreme paper
description: >-
  One plain descent from a random start for each example, with the paper's cardinalities
  and no refinement.
experiments:
  - name: isotropic, cg
    state: {family: isotropic, d: 5, f: 0.3}
    measure: entropy
    optimizer: cg
    solve: {cardinality: 50, refine: false, history: true}

  - name: ghz-w, bfgs
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    optimizer: bfgs
    solve: {cardinality: 6, refine: false, history: true}
