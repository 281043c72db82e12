# An agent's cost is the time of its last arrival. b starts on its goal, but has to step into
# the niche to let a by, so it pays for its wait as well as for its two moves.
map:
  rows: |
    ......
    @@@@.@
agents:
  - {name: a, start: [0, 0], goal: [5, 0]}
  - {name: b, start: [4, 0], goal: [4, 0]}
