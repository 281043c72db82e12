# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# The conflict modes and cardinality encodings of the sat backend, on generated maps.
format: 1
title: Conflict modes and cardinality encodings

instances:
  - {generate: open, width: 8, height: 8, agents: [16, 32, 48, 64]}
  - {generate: rooms, width: 15, height: 15, agents: [15, 30, 45, 60]}
  - {generate: obstacles, width: 128, height: 128, density: 0.1, agents: [150, 250], capacity: [1, 2]}

sweep:
  capacity: [1, 2, 3]
  seeds: [1, 2]

solvers:
  - {name: lazy, backend: sat, options: {conflicts: lazy}, assist: false}
  - {name: callback, backend: sat, options: {conflicts: callback}, assist: false}
  - name: eager seqcounter
    backend: sat
    options: {conflicts: eager, cardinality: seqcounter}
    assist: false
  - name: eager totalizer
    backend: sat
    options: {conflicts: eager, cardinality: totalizer}
    assist: false
  - name: eager cardnetwork
    backend: sat
    options: {conflicts: eager, cardinality: cardnetwork}
    assist: false

limits: {time: 10, memory: 2000}
stop_after_failure: true
