# b ducks into the bay to let a pass. It has to stand there for a step before it backs out.
# The optimum is 8 without the rule and 9 with it.
map:
  rows: |
    .....
    @@.@@
agents:
  - {name: a, start: [0, 0], goal: [4, 0]}
  - {name: b, start: [1, 0], goal: [3, 0]}
rules: [no_u_turns]
