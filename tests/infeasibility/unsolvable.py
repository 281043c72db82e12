"""Tiny instances whose rules leave no plan, as users write them, each with what clashes."""

import json
from typing import NamedTuple

from mapfasp.formats.instances.loading import load_instance

BAY = ".....\n@@.@@"
OPEN = "...\n...\n..."
RING = "...\n.@.\n..."
ROUND = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)]

PASSING = [((0, 0), (4, 0)), ((4, 0), (0, 0))]
CROSSING = [((0, 0), (2, 2)), ((2, 0), (0, 2)), ((1, 0), (1, 2))]


class Case(NamedTuple):
    """`agents` and `needed`, the facts, are the clash. `own` is the text of mine.lp."""

    rows: str
    trips: list
    rules: str
    facts: str
    agents: str
    needed: str = ""
    own: str = ""
    settings: str = ""

    def save(self, folder):
        lines = [f"map: {{rows: {json.dumps(self.rows)}}}", "agents:"]
        for name, (start, goal) in zip("abcdefgh", self.trips, strict=False):
            goals = f"goals: {[*map(list, goal)]}" if isinstance(goal, list) else f"goal: {[*goal]}"
            lines.append(f"  - {{name: {name}, start: {[*start]}, {goals}}}")
        lines += [f"rules: [{self.rules}]", self.settings]
        lines += [f"facts: |\n  {self.facts}\n"] if self.facts else []
        (folder / "mine.lp").write_text(self.own)
        (folder / "case.yaml").write_text("\n".join(lines))
        return folder / "case.yaml"

    def load(self, folder):
        return load_instance(self.save(folder))


CASES = {
    "a waypoint behind a barred zone": Case(
        ".....\n@@.@@\n@@.@@",
        PASSING,
        "waypoints, barred_zones, no_following",
        "waypoint(a,(2,2)). waypoint(b,(2,1)). zone(z,(2,1)). zone(y,(0,0)). barred(a,z).",
        "a",
        "waypoint(a,(2,2)). zone(z,(2,1)). barred(a,z).",
    ),
    "deadlines too tight for two in a corridor": Case(
        BAY, PASSING, "deadlines", "deadline(a,5;b,5).", "ab", "deadline(a,5). deadline(b,5)."
    ),
    "late deadlines too tight behind a closure": Case(
        BAY,
        PASSING,
        "deadlines, closures",
        "deadline(a,23). deadline(b,40). closed((2,0),0,20).",
        "ab",
        "deadline(a,23). closed((2,0),0,20).",
    ),
    "cyclic precedence": Case(
        OPEN,
        CROSSING,
        "precedence",
        "before(a,(2,2),b,(0,2)). before(b,(0,2),a,(2,2)). before(c,(1,1),a,(1,1)).",
        "ab",
        "before(a,(2,2),b,(0,2)). before(b,(0,2),a,(2,2)).",
    ),
    "precedence against the order in a dead end": Case(
        "....",
        [((0, 0), (1, 0)), ((1, 0), (3, 0))],
        "precedence",
        "before(a,(3,0),b,(3,0)).",
        "ab",
        "before(a,(3,0),b,(3,0)).",
    ),
    "a battery without a charger": Case(
        OPEN, CROSSING, "batteries", "battery(a,9). battery(b,3).", "b", "battery(b,3)."
    ),
    "batteries too small to make way": Case(
        BAY, PASSING, "batteries", "battery(a,5;b,5).", "ab", "battery(a,5). battery(b,5)."
    ),
    "no following in a full ring": Case(
        RING, list(zip(ROUND, ROUND[1:] + ROUND[:1], strict=True)), "no_following", "", "abcdefgh"
    ),
    "a light that is never green": Case(
        BAY,
        PASSING,
        "traffic_lights",
        "red((1,0),(2,0),4,0,1). red((1,0),(2,0),4,2,3). red((3,0),(2,0),4,0,1).",
        "a",
        "red((1,0),(2,0),4,0,1). red((1,0),(2,0),4,2,3).",
    ),
    "kept apart with one goal": Case(
        OPEN,
        [((0, 0), (1, 1)), ((2, 2), (1, 1)), ((2, 0), (0, 2))],
        "keep_apart",
        "apart(a,b). apart(a,c).",
        "ab",
        "apart(a,b).",
        settings="capacity: 2",
    ),
    "kept at a distance with adjacent goals": Case(
        OPEN,
        [((0, 0), (1, 1)), ((2, 2), (1, 2))],
        "mine.lp",
        "",
        "ab",
        own=":- at(A,U,T), at(B,V,T), edge(U,V), A != B.",
    ),
    "contradictory facts": Case(
        OPEN,
        CROSSING,
        "mine.lp",
        "heavy(a). heavy(b). fragile(b). fragile(c).",
        "",
        "heavy(b). fragile(b).",
        own=":- heavy(A), fragile(A).\n:- heavy(A), at(A,(1,1),T).",
    ),
    "a task that nobody is able to serve": Case(
        OPEN,
        CROSSING,
        "mine.lp",
        "task(mail). task(milk). able(a,mail).",
        "",
        "task(milk).",
        own="1 { serves(A,T) : able(A,T) } 1 :- task(T).\n:- serves(A,_), not at(A,(1,1),_).",
    ),
    "a fact and its negation": Case(
        OPEN, CROSSING, "no_following", "open. -open.", "", "open. -open."
    ),
    "a closed start": Case(
        OPEN,
        CROSSING,
        "closures",
        "closed((0,0),0,0). closed((1,1),0,5).",
        "a",
        "closed((0,0),0,0).",
    ),
    "a barred bay": Case(
        BAY,
        PASSING,
        "barred_zones",
        "zone(z,(2,1)). barred(A,z) :- agent(A).",
        "ab",
        "zone(z,(2,1)). barred(A,z) :- agent(A).",
    ),
    "goals in a zone for one": Case(
        OPEN,
        CROSSING,
        "zone_limit",
        "zone(z,(0,2);z,(2,2);z,(1,1)). zone_limit(z,1).",
        "ab",
        "zone(z,(0,2)). zone(z,(2,2)). zone_limit(z,1).",
    ),
    "trains longer than the bay": Case(
        BAY, PASSING, "trains", "train(a,1). train(b,1).", "ab", "train(a,1). train(b,1)."
    ),
    "a large agent at a narrow door": Case(
        ".....\n..@..", [((0, 0), (3, 0))], "large_agents", "size(a,2,2).", "a", "size(a,2,2)."
    ),
    "too heavy to pass": Case(
        "....",
        [((0, 0), (3, 0)), ((3, 0), (0, 0))],
        "weighted_agents",
        "weight(a,2).",
        "ab",
        "weight(a,2).",
        settings="capacity: 2",
    ),
    "a lane that leaves two agents one shelter": Case(
        ".....",
        [((1, 0), [(0, 0), (4, 0)]), ((2, 0), [(0, 0), (4, 0)])],
        "one_way",
        "one_way((4,0),(3,0)).",
        "ab",
        "one_way((4,0),(3,0)).",
    ),
    "a meeting where there is room for one": Case(
        OPEN,
        CROSSING,
        "mine.lp",
        "",
        "ab",
        own="met :- at(a,V,T), at(b,V,T).\n:- not met.",
    ),
    "a task that is barred to all who could serve it": Case(
        OPEN,
        CROSSING,
        "mine.lp, barred_zones",
        "task((1,1)). zone(z,(1,1)). barred(a,z). barred(b,z).",
        "ab",
        "task((1,1)). zone(z,(1,1)). barred(a,z). barred(b,z).",
        own="1 { serves(a,V); serves(b,V) } 1 :- task(V).\n:- serves(A,V), not at(A,V,_).",
    ),
}

# No proof follows a choice that depends on the plan, so the bound of this one rises for ever.
UNPROVED = Case(
    OPEN,
    CROSSING,
    "mine.lp, no_following, barred_zones",
    "task((1,1)). zone(z,(0,1)). barred(c,z). blind(a,(1,1)).",
    "a",
    own="{ serves(a,V,T) } :- task(V), at(a,V,T).\n"
    ":- task(V), not serves(a,V,_).\n"
    ":- blind(A,V), at(A,V,T).\n",
)
