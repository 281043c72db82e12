# A platform of two by two cells does not fit past the pillar, and has to go below it.
# The optimum is 3 without the rule and 7 with it.
map:
  rows: |
    .....
    ..@..
    .....
    .....
agents:
  - {name: platform, start: [0, 0], goal: [3, 0]}
rules: [large_agents]
facts: |
  size(platform,2,2).
