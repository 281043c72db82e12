# The two objectives want different plans. For the least makespan, 6, b and c each wait for a,
# which has the longest way. With --objective sum-of-costs, a waits once and they need not.
map:
  rows: |
    @@@.@@@
    @@@.@@@
    @.@.@@@
    .......
    @.@.@@@
objective: makespan
agents:
  - {name: a, start: [0, 3], goal: [6, 3]}
  - {name: b, start: [1, 2], goal: [1, 4]}
  - {name: c, start: [3, 0], goal: [3, 4]}
