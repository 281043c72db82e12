"""An evacuation on a MovingAI scenario: python evacuation.py random-32-32-20-random-1.scen

200 agents keep their starts. The goals of the first four become shelters that hold 50 each.
"""

import sys
from dataclasses import replace

import mapfasp

scenario = mapfasp.load_instance(sys.argv[1], agents=200)
shelters = [agent.goal for agent in scenario.agents[:4]]
people = tuple(agent.with_goals(agent.name, agent.start, shelters) for agent in scenario.agents)
instance = replace(scenario, agents=people, own_capacities=dict.fromkeys(shelters, 50))
result = mapfasp.solve(instance, time_limit=10)
print(f"{result.status}: cost {result.cost}, bound {result.lower_bound}")
print(f"{result.stats['seconds']:.1f} s")
