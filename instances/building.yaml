# Rooms hold several people, and doors hold one. Ann and Bo start in the lab together, but must
# take its door in turn, and Cy cannot pass them in it on the way in.
roadmap:
  edges:
    - [lab, lab door]
    - [lab door, hall]
    - [hall, office door]
    - [office door, office]
    - [hall, kitchen door]
    - [kitchen door, kitchen]
    - [office, kitchen]
capacities:
  - {vertex: lab, capacity: 3}
  - {vertex: hall, capacity: 2}
  - {vertex: office, capacity: 2}
  - {vertex: kitchen, capacity: 3}
agents:
  - {name: Ann, start: lab, goal: kitchen}
  - {name: Bo, start: lab, goal: office}
  - {name: Cy, start: office, goal: lab}
  - {name: Dee, start: kitchen, goal: hall}
