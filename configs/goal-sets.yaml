# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# A scenario's goals, pooled in teams of five and in one set for all.
# The files come from the folder in MAPFASP_BENCHMARKS.
format: 1
title: Goal sets

instances:
  - {movingai: "random-32-32-20-random-[12]", teams: 5}
  - {movingai: "random-32-32-20-random-[12]", teams: all}

sweep: {agents: {from: 10, to: 200, step: 10}}

solvers:
  - sat
  - clingo
  - cpsat
  # With libMultiRobotPlanning's cbs_ta on the path:
  # - name: cbs_ta
  #   command: [sh, -c, 'cbs_ta -i "$0" -o "$1" >/dev/null && cat "$1"', "{libmrp}", "{plan}"]
  #   cost: 'cost: (\d+)'
  #   supports: goal_sets

limits: {time: 10, memory: 2000}
stop_after_failure: true
