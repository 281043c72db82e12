# A courier loads at the far end, which takes a step, and unloads next door on its way home.
# The optimum is 1 without the rule and 7 with it.
map:
  rows: |
    ....
agents:
  - {name: courier, start: [1, 0], goal: [0, 0]}
rules: [ordered_stops]
facts: |
  stop(courier,1,(3,0),1).
  stop(courier,2,(2,0),1).
