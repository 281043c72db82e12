# The robot faces away from its goal. Going down first takes two quarter turns, and not three.
# The optimum is 3 without the rule and 5 with it.
map:
  rows: |
    ...
    ...
agents:
  - {name: robot, start: [0, 0], goal: [2, 1]}
rules: [turning]
facts: |
  heading(robot,west).
