# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# The experiments of Surynek, Kumar and Koenig, "Multi-Agent Path Finding with Capacity
# Constraints" (2019). The paper does not list its random instances, so these are seeded grids and
# MovingAI's scenarios. This takes days on one processor, paper-short.yaml minutes.
format: 1
title: MDD-SAT and SMT-CBS with capacities

instances:
  - generate: open
    width: 8
    height: 8
    agents: {from: 4, to: 64, step: 4}
    capacity: [1, 2, 3, 4]
    seeds: {from: 1, to: 10}
  - generate: open
    width: 16
    height: 16
    agents: {from: 8, to: 128, step: 8}
    capacity: [1, 2, 3, 4]
    seeds: {from: 1, to: 10}
  - movingai: ["ost003d-random-[12]", "brc202d-random-[12]", "den520d-random-[12]"]
    agents: {from: 5, to: 80, step: 5}
    capacity: [1, 2, 3]

# Without assistance, the time is the algorithm's alone.
solvers:
  - {backend: mdd-sat, assist: false}
  - {backend: smt-cbs, assist: false}

limits: {time: 500, memory: 8000}
stop_after_failure: true
