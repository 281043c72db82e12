# A cell of the top row is closed until time 4. Going round it is quicker than waiting.
# The optimum is 4 without the rule and 6 with it.
map:
  rows: |
    ....
    ...@
agents:
  - {name: a, start: [0, 0], goal: [2, 0]}
  - {name: b, start: [1, 0], goal: [3, 0]}
rules: [closures]
facts: |
  closed((1,0),1,4).
