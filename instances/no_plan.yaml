# Every goal can be reached, and yet there is no plan: nobody can overtake on a single track.
# The answer is "infeasible", with a proof. With --capacity 2 there is a plan.
roadmap:
  edges: [[depot, bridge], [bridge, halt], [halt, terminus]]
agents:
  - {name: express, start: depot, goal: terminus}
  - {name: freight, start: bridge, goal: halt}
