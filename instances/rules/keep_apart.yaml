# The lift holds two, but the fox and the goose may not ride together.
# The optimum is 4 without the rule and 5 with it.
roadmap:
  edges: [[den, lift], [pond, lift], [lift, wood], [lift, yard]]
capacities:
  - {vertex: lift, capacity: 2}
agents:
  - {name: fox, start: den, goal: wood}
  - {name: goose, start: pond, goal: yard}
rules: [keep_apart]
facts: |
  apart(fox,goose).
