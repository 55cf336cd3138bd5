version: 1
title: The two examples of the libCreme paper
experiments:
  - name: isotropic
    description: The entanglement of formation of an isotropic state of two five-level systems.
    state: {family: isotropic, d: 5, f: 0.3}
    measure: entropy
    optimizer: cg
    solve: {cardinality: 50}

  - name: ghz-w
    description: The three-tangle of a mixture of the GHZ and W states.
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    optimizer: bfgs
    solve: {cardinality: 6}
