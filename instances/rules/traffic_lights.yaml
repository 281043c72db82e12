# The crossing is open to its row at times 0 to 2, and to its column at times 3 to 5.
# The optimum is 5 without the rule and 6 with it.
map:
  rows: |
    @.@
    ...
    @.@
agents:
  - {name: a, start: [0, 1], goal: [2, 1]}
  - {name: b, start: [1, 0], goal: [1, 2]}
rules: [traffic_lights]
facts: |
  light((1,1),3).
