# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# What a second thread gains on crowded instances of suite.yaml: for a proof, and for a gap of 2%.
format: 1
title: One thread against two

instances:
  - {movingai: "empty-16-16-random-[12]", agents: [80]}
  - {movingai: "random-32-32-20-random-[12]", agents: [60, 70]}
  - {movingai: "room-32-32-4-random-[12]", agents: [40, 50, 60]}
  - {movingai: "warehouse-10-20-10-2-1-random-[12]", agents: [160]}
  - {movingai: "ost003d-random-[12]", agents: [80]}
  - {movingai: "brc202d-random-[12]", agents: [65]}

solvers:
  - {name: 1 thread, backend: sat}
  - {name: 2 threads, backend: sat, threads: 2}
  - {name: 1 thread to 2%, backend: sat, gap: 0.02}
  - {name: 2 threads to 2%, backend: sat, gap: 0.02, threads: 2}

limits: {time: 10, memory: 4000}
known_optima: suite-optima.csv
