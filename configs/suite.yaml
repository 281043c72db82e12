# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# 130 instances on ten MovingAI maps: 100 at capacity 1, and 30 at capacities 2 and 3.
# The files come from the folder in MAPFASP_BENCHMARKS.
format: 1
title: The MovingAI suite

instances:
  - {movingai: "empty-8-8-random-[12]", agents: [16, 20, 24, 28, 32]}
  - {movingai: "empty-16-16-random-[12]", agents: [40, 50, 60, 70, 80]}
  - {movingai: "random-32-32-10-random-[12]", agents: [50, 70, 90, 110, 130]}
  - {movingai: "random-32-32-20-random-[12]", agents: [30, 40, 50, 60, 70]}
  - {movingai: "room-32-32-4-random-[12]", agents: [20, 30, 40, 50, 60]}
  - {movingai: "maze-32-32-2-random-[12]", agents: [10, 15, 20, 25, 30]}
  - {movingai: "warehouse-10-20-10-2-1-random-[12]", agents: [40, 70, 100, 130, 160]}
  - {movingai: "ost003d-random-[12]", agents: [20, 40, 60, 80, 100]}
  - {movingai: "den520d-random-[12]", agents: [20, 50, 80, 110, 140]}
  - {movingai: "brc202d-random-[12]", agents: [20, 35, 50, 65, 80]}

  - {movingai: empty-16-16-random-1, capacity: [2, 3], agents: [96, 128]}
  - {movingai: random-32-32-20-random-1, capacity: [2, 3], agents: [80, 140, 200]}
  - {movingai: room-32-32-4-random-1, capacity: [2, 3], agents: [50, 100]}
  - {movingai: maze-32-32-2-random-1, capacity: [2, 3], agents: [30, 60]}
  - {movingai: ost003d-random-1, capacity: [2, 3], agents: [40, 80]}
  - {movingai: den520d-random-1, capacity: [2, 3], agents: [40, 80]}
  - {movingai: brc202d-random-1, capacity: [2, 3], agents: [40, 80]}

solvers: [sat, clingo, cpsat]

limits: {time: 10, memory: 2000}
known_optima: suite-optima.csv
