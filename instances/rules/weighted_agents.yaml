# The crossing has two places. The lorry takes both, so the car waits.
# The optimum is 4 without the rule and 5 with it.
map:
  rows: |
    @.@
    222
    @.@
agents:
  - {name: lorry, start: [0, 1], goal: [2, 1]}
  - {name: car, start: [1, 0], goal: [1, 2]}
rules: [weighted_agents]
facts: |
  weight(lorry,2).
