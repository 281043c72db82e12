# Both rooms hold three, but the door between them lets two through at a time.
# The optimum is 3 without the rule and 4 with it.
roadmap:
  edges: [[hall, lab]]
capacity: 3
agents:
  - {name: a, start: hall, goal: lab}
  - {name: b, start: hall, goal: lab}
  - {name: c, start: hall, goal: lab}
rules: [edge_capacity]
facts: |
  edge_capacity(hall,lab,2).
