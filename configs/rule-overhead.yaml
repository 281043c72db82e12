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
    # Every optimal plan uses this cell in that time, so the closure raises the optimum.
    - name: timed closure
      rules: closures
      facts: closed((18,20),10,30).
  seeds: {from: 0, to: 4}

solvers: [sat]

limits: {time: 60, memory: 2000}
known_optima: suite-optima.csv
