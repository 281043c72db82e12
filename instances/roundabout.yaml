# One-way edges, and a rotation: on a full ring, all four cars move at once, each into the
# place that the next one leaves. The ring turns one way only, so one place back takes 3 steps.
roadmap:
  undirected: false
  edges: [[north, west], [west, south], [south, east], [east, north]]
agents:
  - {name: a, start: north, goal: east}
  - {name: b, start: east, goal: south}
  - {name: c, start: south, goal: west}
  - {name: d, start: west, goal: north}
