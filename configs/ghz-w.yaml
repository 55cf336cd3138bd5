version: 1
title: The three-tangle of GHZ/W mixtures
description: >-
  p GHZ + (1 − p) W has no three-tangle up to p = 0.6269, although each pure superposition
  of the two states with these weights may have some.
experiments:
  - name: ghz-w
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    sweep:
      measure: [tangle, sqrt-tangle]
      state.p: {from: 0, to: 1, count: 51}
    plot: [value, error]
