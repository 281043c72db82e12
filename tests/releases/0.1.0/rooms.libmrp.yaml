map:
  dimensions: [7, 7]
  obstacles:
    - [3, 0]
    - [3, 2]
    - [1, 3]
    - [2, 3]
    - [3, 3]
    - [5, 3]
    - [6, 3]
    - [3, 4]
    - [3, 5]
agents:
  - {name: a0, start: [6, 6], goal: [5, 5]}
  - {name: a1, start: [2, 6], goal: [1, 1]}
  - {name: a2, start: [2, 1], goal: [4, 1]}
  - {name: a3, start: [1, 0], goal: [2, 6]}
