# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# The three conflict modes of sat at capacities 1 to 3, with its shortcuts and without.
format: 1
title: Eager, lazy and callback

instances:
  - {movingai: random-32-32-20-random-1}

sweep:
  agents: [10, 20, 30, 45, 60, 80, 120, 160, 220, 300, 400]
  capacity: [1, 2, 3]

solvers:
  - {name: eager, backend: sat, options: {conflicts: eager}, assist: false}
  - {name: lazy, backend: sat, options: {conflicts: lazy}, assist: false}
  - {name: callback, backend: sat, options: {conflicts: callback}, assist: false}
  - {name: plain eager, backend: sat, options: {shortcuts: "off", conflicts: eager}, assist: false}
  - {name: plain lazy, backend: sat, options: {shortcuts: "off", conflicts: lazy}, assist: false}
  - name: plain callback
    backend: sat
    options: {shortcuts: "off", conflicts: callback}
    assist: false

limits: {time: 10, memory: 2000}
stop_after_failure: true
