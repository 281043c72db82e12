# One-way edges, and a rotation: on a full ring, all four cars move at once, each into the
# place that the next one leaves. The ring turns one way only, so one place back takes 3 steps.
roadmap:
  undirected: false
  vertices: {north: [1, 0], west: [0, 1], south: [1, 2], east: [2, 1]}
  edges: [[north, west], [west, south], [south, east], [east, north]]
agents:
  - {name: a, start: north, goal: east}
  - {name: b, start: east, goal: south}
  - {name: c, start: south, goal: west}
  - {name: d, start: west, goal: north}
