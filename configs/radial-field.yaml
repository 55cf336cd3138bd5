version: 1
title: The radial field that maximises the tangle of three spins
description: >-
  Three spins 1/2 on a ferromagnetic ring, H = −Σ S·S + b Σ n·S, where each n lies in the plane and
  points away from the centre. As b goes to 0 the ground state becomes a GHZ state, but its gap
  closes, and any warmth mixes the tangle away. So each temperature has a best field. The system is
  that of Röthlisberger et al., Phys. Rev. Lett. 100, 100502.
definitions:
  ring: &ring
    state:
      family: thermal
      n: 3
      temperature: T
      hamiltonian:
        exchange: {spin: [xx, yy, zz], along: ring, coefficient: -1}
        field x: {spin: x, along: ring, coefficient: [b, b*cos(2*pi/3), b*cos(4*pi/3)]}
        field y: {spin: y, along: ring, coefficient: [0, b*sin(2*pi/3), b*sin(4*pi/3)]}
    measure: tangle
experiments:
  - name: best field
    <<: *ring
    find: {maximum: {b: [0.03, 1.5]}, scale: log, tolerance: 1e-5}
    sweep:
      T: {from: 1e-4, to: 0.1, count: 7, scale: log}
    plot: [{quantity: found, scale: log}, value, scan]
