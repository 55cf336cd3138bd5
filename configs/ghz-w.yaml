version: 1
title: The three-tangle of GHZ/W mixtures
description: The mixture p GHZ + (1 − p) W has no three-tangle up to p = 0.6269.
experiments:
  - name: ghz-w
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    sweep:
      state.p: {from: 0, to: 1, count: 101}
    plot: [value, error]
