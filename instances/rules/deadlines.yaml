# It is cheapest for a to park after b has passed its goal. With a's deadline, b must go round.
# The optimum is 4 without the rule and 5 with it.
map:
  rows: |
    ...
    ...
agents:
  - {name: a, start: [1, 1], goal: [1, 0]}
  - {name: b, start: [0, 0], goal: [2, 0]}
rules: [deadlines]
facts: |
  deadline(a,1).
