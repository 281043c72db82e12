# The top row runs east, so b goes west along the bottom row, behind a.
# The optimum is 3 without the rule and 5 with it.
map:
  rows: |
    ....
    ....
agents:
  - {name: a, start: [1, 1], goal: [0, 1]}
  - {name: b, start: [3, 0], goal: [1, 0]}
rules: [one_way]
facts: |
  one_way((X,0),(X+1,0)) :- X = 0..2.
