# Either robot may carry the parcel. b is nearer to it, but it is less of a detour for a.
# The optimum is 4 without the rule and 6 with it.
map:
  rows: |
    ....
    ....
agents:
  - {name: a, start: [0, 0], goal: [3, 0]}
  - {name: b, start: [1, 1], goal: [0, 1]}
rules: [pickup_and_delivery]
facts: |
  task(parcel,(2,1),(3,1)).
