format: 1
title: Every kind of instance and solver
instances:
  - bay.yaml
  - {file: rooms.scen, map: rooms.map, agents: [2, 4], rules: [none, {name: own, rules: no_turning_back.lp, facts: "bay((0,0))."}]}
  - {generate: obstacles, width: 6, height: 6, density: 0.1, agents: 3, capacity: [1, 2], seeds: 5}
solvers:
  - sat
  - {name: tuned, backend: clingo, options: {configuration: trendy}, assist: proofs}
  - {name: peer, command: [./peer.sh, "{scenario}", "{agents}"], files: peer.sh, cost: 'cost (\d+)', gave_up: Timeout}
limits: {time: 30, memory: 2000}
stop_after_failure: true
