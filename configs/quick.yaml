# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# A first comparison: a few seconds, and no files to download.
format: 1
title: The three main backends on small generated maps

instances:
  - {generate: open, width: 8, height: 8, agents: [14, 20]}
  - {generate: rooms, width: 11, height: 11, agents: [8, 12]}

sweep:
  capacity: [1, 2]

solvers: [sat, clingo, cpsat]

limits: {time: 10, memory: 2000}
