# A forklift takes two steps for each move, and holds up the robot behind it.
# The optimum is 4 without the rule and 8 with it.
map:
  rows: |
    ....
agents:
  - {name: robot, start: [0, 0], goal: [2, 0]}
  - {name: forklift, start: [1, 0], goal: [3, 0]}
rules: [slow_agents]
facts: |
  pace(forklift,2).
