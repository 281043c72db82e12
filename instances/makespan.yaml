# The two objectives want different plans. For the least makespan, the agent with the longest
# way goes first and the convoy waits. With --objective sum-of-costs, the convoy goes first.
map:
  rows: |
    @@2@@@@@
    @@2@@@@@
    ..2.....
    @@2@@@@@
objective: makespan
agents:
  - {name: far, start: [0, 2], goal: [7, 2]}
  - {name: c1, start: [2, 0], goal: [2, 3]}
  - {name: c2, start: [2, 0], goal: [2, 3]}
