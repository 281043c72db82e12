statistics:
  cost: 23
  makespan: 10
schedule:
  a0:
    - x: 6
      y: 6
      t: 0
    - x: 5
      y: 6
      t: 1
    - x: 5
      y: 5
      t: 2
  a1:
    - x: 2
      y: 6
      t: 0
    - x: 2
      y: 5
      t: 1
    - x: 1
      y: 5
      t: 2
    - x: 1
      y: 4
      t: 3
    - x: 0
      y: 4
      t: 4
    - x: 1
      y: 4
      t: 5
    - x: 0
      y: 4
      t: 6
    - x: 0
      y: 3
      t: 7
    - x: 0
      y: 2
      t: 8
    - x: 1
      y: 2
      t: 9
    - x: 1
      y: 1
      t: 10
  a2:
    - x: 2
      y: 1
      t: 0
    - x: 3
      y: 1
      t: 1
    - x: 4
      y: 1
      t: 2
  a3:
    - x: 1
      y: 0
      t: 0
    - x: 0
      y: 0
      t: 1
    - x: 0
      y: 1
      t: 2
    - x: 0
      y: 2
      t: 3
    - x: 0
      y: 3
      t: 4
    - x: 0
      y: 4
      t: 5
    - x: 0
      y: 5
      t: 6
    - x: 1
      y: 5
      t: 7
    - x: 2
      y: 5
      t: 8
    - x: 2
      y: 6
      t: 9
