# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# A short form of paper.yaml that still bears on each of the paper's claims. On the grids, the
# first four numbers of agents lead up to what capacity 1 allows, so that instances compare
# across capacities; the last two are crowded enough to tell capacities 2, 3 and 4 apart.
format: 1
title: MDD-SAT and SMT-CBS with capacities, in short

instances:
  - generate: open
    width: 8
    height: 8
    agents: [12, 16, 20, 24, 48, 64]
    capacity: [1, 2, 3, 4]
    seeds: [1, 2, 3]
  - generate: open
    width: 16
    height: 16
    agents: [24, 32, 40, 48, 96, 128]
    capacity: [1, 2, 3, 4]
    seeds: [1, 2, 3]
  - movingai: ["ost003d-random-[12]", "den520d-random-[12]"]
    agents: [10, 20, 30]
    capacity: [1, 2, 3]
  - movingai: "brc202d-random-[12]"
    agents: [10, 15, 25]
    capacity: [1, 2, 3]

# Without assistance, the time is the algorithm's alone.
solvers:
  - {backend: mdd-sat, assist: false}
  - {backend: smt-cbs, assist: false}

limits: {time: 10, memory: 4000}
stop_after_failure: true
