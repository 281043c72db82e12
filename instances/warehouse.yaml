# Aisles one robot wide, with passing bays (2) where robots that meet can get by.
# Without the bays the same jobs cost more.
map:
  rows: |
    .....2.......
    .@@@@@.@@@@@.
    ...2..2..2...
    .@@@@@.@@@@@.
    .......2.....
agents:
  - {name: r1, start: [0, 2], goal: [11, 2]}
  - {name: r2, start: [12, 2], goal: [1, 2]}
  - {name: r3, start: [1, 0], goal: [10, 0]}
  - {name: r4, start: [9, 0], goal: [0, 1]}
  - {name: r5, start: [3, 4], goal: [12, 3]}
  - {name: r6, start: [11, 4], goal: [2, 4]}
  - {name: r7, start: [6, 0], goal: [5, 4]}
