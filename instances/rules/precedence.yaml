# The picker may reach the station only after the carrier has come to the shelf.
# The optimum is 4 without the rule and 7 with it.
map:
  rows: |
    ....
    ..@@
agents:
  - {name: carrier, start: [0, 0], goal: [3, 0]}
  - {name: picker, start: [0, 1], goal: [1, 1]}
rules: [precedence]
facts: |
  before(carrier,(3,0),picker,(1,1)).
