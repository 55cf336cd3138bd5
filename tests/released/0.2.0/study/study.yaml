version: 1
decompositions: true
experiments:
  - name: proved
    state: {family: ghz-w, p: 0.7}
    measure: tangle
    solve: {prove: true}
  - name: symmetric
    state: {family: isotropic, d: 2, f: 0.8}
    measure: entropy
    solve: {symmetry: true}
  - name: counted
    state: {file: counts.csv, counts: true, bootstrap: 10}
    measure: concurrence
  - name: assistance
    state: {file: rho.txt}
    measure: concurrence
    solve: {concave: true}
