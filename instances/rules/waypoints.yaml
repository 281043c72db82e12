# b comes out of the bay, and a has to call there on its way.
# The optimum is 6 without the rule and 8 with it.
map:
  rows: |
    .....
    @@.@@
agents:
  - {name: a, start: [0, 0], goal: [3, 0]}
  - {name: b, start: [2, 1], goal: [4, 0]}
rules: [waypoints]
facts: |
  waypoint(a,(2,1)).
