# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# A first comparison: about a minute, and no files to download. The maps are crowded enough that
# the time goes into solving, not into starting Python. Some jobs are meant to reach the limit.
format: 1
title: The three main backends on crowded generated maps

instances:
  - {generate: open, width: 8, height: 8, agents: [26, 28, 30, 32]}
  - {generate: rooms, width: 15, height: 15, agents: [18, 20, 22, 24]}
  - {generate: rooms, width: 19, height: 11, capacity: 2, agents: [38, 42, 46, 50]}

solvers: [sat, clingo, cpsat]

limits: {time: 5, memory: 2000}
stop_after_failure: true
