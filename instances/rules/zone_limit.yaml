# Each agent has a lane of its own, but the bridge under both lanes bears only one.
# The optimum is 6 without the rule and 8 with it.
map:
  rows: |
    ....
    @@@@
    ....
agents:
  - {name: a, start: [0, 0], goal: [3, 0]}
  - {name: b, start: [3, 2], goal: [0, 2]}
rules: [zone_limit]
facts: |
  zone(bridge,(1..2,0)).
  zone(bridge,(1..2,2)).
  zone_limit(bridge,1).
