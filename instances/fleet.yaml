# Robots that turn on the spot and run on batteries share an aisle with one passing bay.
# r3 has to stop at the charger, and one side aisle is closed at first.
map:
  rows: |
    .@@@@@@@@@.
    .....2.....
    .@@.@@@.@@.
    ...........
agents:
  - {name: r1, start: [0, 1], goal: [10, 0]}
  - {name: r2, start: [10, 1], goal: [0, 0]}
  - {name: r3, start: [0, 3], goal: [7, 2]}
rules: [turning, batteries, closures]
facts: |
  heading(r1,east; r2,west; r3,north).
  battery(r1,12; r2,12; r3,6).
  charger((4,3),2).
  closed((3,2),0,6).
