# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# How many agents each plain encoding proves by itself, with no plan to start from.
format: 1
title: The reach of the plain encodings

instances:
  - {movingai: random-32-32-20-random-1}
  - {movingai: room-32-32-4-random-1}
  - {movingai: empty-16-16-random-1}

sweep:
  agents: [10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 100]

solvers:
  - {name: plain clingo, backend: clingo, options: {shortcuts: "off"}, assist: false}
  - {name: plain cpsat, backend: cpsat, options: {shortcuts: "off"}, assist: false}
  - {name: plain sat, backend: sat, options: {shortcuts: "off"}, assist: false}

limits: {time: 10, memory: 2000}
stop_after_failure: true
