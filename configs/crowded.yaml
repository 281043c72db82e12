# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# Ten instances far beyond any proof, at capacities 1 and 2: how good is the plan at the limit?
# The files come from the folder in MAPFASP_BENCHMARKS.
format: 1
title: Incumbents on crowded maps

instances:
  - {movingai: empty-16-16-random-21, agents: 128}
  - {movingai: random-32-32-20-random-21, agents: [200, 400]}
  - {movingai: room-32-32-4-random-21, agents: [100, 300]}
  - {movingai: maze-32-32-2-random-21, agents: 100}
  - {movingai: maze-128-128-1-random-21, agents: 100}
  - {movingai: warehouse-10-20-10-2-1-random-21, agents: 500}
  - {movingai: den312d-random-21, agents: 500}
  - {movingai: den520d-random-21, agents: 1000}

sweep: {capacity: [1, 2]}

solvers: [sat]

limits: {time: 10, memory: 4000}
