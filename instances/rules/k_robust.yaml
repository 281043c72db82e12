# Two agents meet at a crossing. The second leaves room for the first to be two steps late.
# The optimum is 5 without the rule and 7 with it.
map:
  rows: |
    @.@
    ...
    @.@
agents:
  - {name: a, start: [0, 1], goal: [2, 1]}
  - {name: b, start: [1, 0], goal: [1, 2]}
rules: [k_robust]
facts: |
  robustness(2).
