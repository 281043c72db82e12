# With swaps allowed, walkers pass each other on an edge. Without them, there is no plan.
map:
  dimensions: [4, 1]
swaps: true
agents:
  - {name: a, start: [0, 0], goal: [3, 0]}
  - {name: b, start: [3, 0], goal: [0, 0]}
