# The nurse cuts through the ward. The visitor has to take the long way.
# The optimum is 4 without the rule and 5 with it.
roadmap:
  edges: [[lobby, ward], [ward, garden], [lobby, stairs], [stairs, terrace], [terrace, garden]]
capacity: 2
agents:
  - {name: nurse, start: lobby, goal: garden}
  - {name: visitor, start: lobby, goal: garden}
rules: [barred_zones]
facts: |
  zone(staff_only,ward).
  barred(visitor,staff_only).
