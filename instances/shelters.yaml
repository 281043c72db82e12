# Fourteen people may end in any of three shelters. Each holds only so many, so some cannot go to
# the nearest.
map:
  rows: |
    6.....@....
    @@.@..@....
    ...@.......
    .......@@.@
    ...@..@...4
    @.@@..@....
    .4.@.......
agents:
  - {name: p1, start: [0, 2], goals: &shelters [[0, 0], [10, 4], [1, 6]]}
  - {name: p2, start: [0, 4], goals: *shelters}
  - {name: p3, start: [1, 0], goals: *shelters}
  - {name: p4, start: [4, 3], goals: *shelters}
  - {name: p5, start: [4, 4], goals: *shelters}
  - {name: p6, start: [4, 6], goals: *shelters}
  - {name: p7, start: [5, 0], goals: *shelters}
  - {name: p8, start: [5, 4], goals: *shelters}
  - {name: p9, start: [5, 6], goals: *shelters}
  - {name: p10, start: [8, 2], goals: *shelters}
  - {name: p11, start: [8, 4], goals: *shelters}
  - {name: p12, start: [9, 6], goals: *shelters}
  - {name: p13, start: [10, 0], goals: *shelters}
  - {name: p14, start: [10, 1], goals: *shelters}
