# The battery lasts for three moves, so the robot turns off to the charger and waits there.
# The optimum is 4 without the rule and 7 with it.
map:
  rows: |
    .....
    @@.@@
agents:
  - {name: robot, start: [0, 0], goal: [4, 0]}
rules: [batteries]
facts: |
  battery(robot,3).
  charger((2,1),3).
