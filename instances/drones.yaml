# Drones stack over a cell, up to three high, and one high near the two towers (@).
# Three start stacked on each pad, and the eastern three land on one cell.
map:
  rows: |
    333.333
    33.@.33
    3333333
    33.@.33
    333.333
agents:
  - {name: w1, start: [0, 2], goal: [6, 0]}
  - {name: w2, start: [0, 2], goal: [6, 2]}
  - {name: w3, start: [0, 2], goal: [6, 4]}
  - {name: e1, start: [6, 2], goal: [0, 2]}
  - {name: e2, start: [6, 2], goal: [0, 2]}
  - {name: e3, start: [6, 2], goal: [0, 2]}
