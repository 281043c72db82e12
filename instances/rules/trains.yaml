# The robot could follow the tug at once, but has to let its two cars pass as well.
# The optimum is 6 without the rule and 8 with it.
map:
  rows: |
    .....
    @.@@@
agents:
  - {name: tug, start: [0, 0], goal: [4, 0]}
  - {name: robot, start: [1, 1], goal: [1, 0]}
rules: [trains]
facts: |
  train(tug,2).
