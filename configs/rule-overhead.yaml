# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# What a rule costs in time. The report's table on the effect of rules has the ratios.
format: 1
title: The cost of a rule

instances:
  - {movingai: random-32-32-20-random-1, agents: 30}

sweep:
  rules:
    - none
    - no_following
    # Every shortest path of a0 and of a4 is on this cell while it is closed.
    - name: timed closure
      rules: closures
      facts: closed((18,20),10,20).
  seeds: {from: 0, to: 4}

solvers: [sat]

limits: {time: 60, memory: 2000}
known_optima: suite-optima.csv
