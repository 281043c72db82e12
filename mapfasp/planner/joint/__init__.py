"""Complete searches over the configurations of all agents, without regard to rules.

There are two, because neither can do the other's job. `lacam` goes depth first, one successor at a
time, and finds some plan for a thousand agents. `puzzles` goes best first over all successors, and
proves optima for a few.

Both can prove that there is no plan, and that verdict is trusted. The tests hold each against the
exhaustive backend.
"""
