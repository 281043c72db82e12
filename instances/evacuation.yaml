# Agents vanish at their goal, so five can share an exit that holds one. They leave one a step.
map:
  rows: |
    ...@@
    .....
    ...@@
at_goal: vanish
agents:
  - {name: a, start: [0, 0], goal: [4, 1]}
  - {name: b, start: [2, 0], goal: [4, 1]}
  - {name: c, start: [1, 1], goal: [4, 1]}
  - {name: d, start: [0, 2], goal: [4, 1]}
  - {name: e, start: [2, 2], goal: [4, 1]}
