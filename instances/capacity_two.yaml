# The smallest grid on which capacity 2 makes a plan cheaper: two agents meet at a junction.
# With room for both, they cross it together for a cost of 4. With --capacity 1, one waits: 5.
map:
  rows: |
    ...
    @.@
capacity: 2
agents:
  - {name: a, start: [0, 0], goal: [2, 0]}
  - {name: b, start: [1, 1], goal: [0, 0]}
