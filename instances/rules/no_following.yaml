# a starts right behind b. It may not enter a cell while b is leaving it, so it waits once.
# The optimum is 4 without the rule and 5 with it.
map:
  rows: |
    ....
agents:
  - {name: a, start: [0, 0], goal: [2, 0]}
  - {name: b, start: [1, 0], goal: [3, 0]}
rules: [no_following]
