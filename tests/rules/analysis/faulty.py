"""Small instances on which an analysis of rules can go wrong, each with its true optimum."""

from mapfasp import build_instance

TWO_LANES = {
    "map": {"rows": "..\n@@\n.."},
    "agents": [
        {"name": "a", "start": [0, 0], "goal": [1, 0]},
        {"name": "b", "start": [0, 2], "goal": [1, 2]},
    ],
}
NUMBERED_LANES = {
    "map": {"rows": "...\n@@@\n..."},
    "agents": [
        {"name": 2, "start": [0, 0], "goal": [2, 0]},
        {"name": 1, "start": [0, 2], "goal": [2, 2]},
    ],
}
LANE = {"map": {"rows": "..."}, "agents": [{"name": "a", "start": [0, 0], "goal": [2, 0]}]}
NUMBERED_LANE = {
    "roadmap": {"edges": [[0, 1], [1, 2]]},
    "agents": [{"name": 1, "start": 0, "goal": 2}],
}

# The map and its agents, the rule, and the optimum, which is None where there is no plan.
CASES = {
    "timetable_agent": (
        TWO_LANES,
        """release(a,3). release(b,0). free(A,T) :- time(T), release(A,R), T > R.
           :- move(A,_,_,T), not free(A,T).""",
        5,
    ),
    "ownerless_helper": (
        TWO_LANES,
        """release(a,3). release(b,0). free(A,T) :- time(T), release(A,R), T >= R.
           :- move(A,_,_,T), not free(A,T-1).""",
        5,
    ),
    "timetable_offset": (
        LANE,
        "late(T) :- time(T), T > 2. :- at(A,(1,0),T-1), move(A,_,_,T), not late(T-1).",
        4,
    ),
    "count_clock_variable": (
        TWO_LANES,
        "narrow((1,0),1). :- narrow(V,T), time(T), #count{ A : at(A,V,T) } > 1.",
        2,
    ),
    "count_drops_never": (
        TWO_LANES,
        ":- time(T), #count{ A : move(A,_,_,T), not at(A,(1,0),_) } > 1.",
        2,
    ),
    "agent_in_time_gap": (
        NUMBERED_LANES,
        ":- agent(A), at(A,(1,0),T), at(B,(2,2),S), S = T + A, A != B.",
        4,
    ),
    "backwards_constant": (
        NUMBERED_LANE,
        """seen(V,T) :- at(1,V,T). seen(1,T-1) :- seen(1,T), T > 0.
           :- move(1,_,2,T), seen(1,T).""",
        2,
    ),
    "undefined_link": (LANE, "#const k=0. :- at(A,(2,0),T), at(A,(1,0),S), S < T - 4/k.", 2),
    "undefined_conditional": (
        LANE,
        "speed(0). :- at(a,(1,0),T), T < 3, at(a,(0,0),T-2/X) : speed(X).",
        2,
    ),
    "classical_crash": (
        LANE,
        "open((1,0)). -open((1,0)). :- at(A,V,T), -open(V), not open(V).",
        None,
    ),
    # Others of the same kinds.
    "helper_for_any_name": (
        TWO_LANES,
        """release(a,3). release(b,0). free(A,0) :- release(A,0). free(A,R) :- release(A,R).
           free(A,T) :- free(A,T-1), time(T). :- move(A,_,_,T), not free(A,T-1).""",
        5,
    ),
    "timetable_two_steps_back": (
        LANE,
        "late(T) :- time(T), T > 2. :- at(A,(0,0),T-2), move(A,_,(2,0),T), not late(T-2).",
        3,
    ),
    "name_as_a_time": (NUMBERED_LANES, ":- move(A,_,_,T), T < A.", 5),
    "name_as_an_offset_before_a_colon": (
        LANE,
        "back(far). :- at(a,(1,0),T), T < 3, at(a,(0,0),T-X) : back(X).",
        2,
    ),
    "undefined_under_a_negation": (LANE, "d(0). :- d(D), at(A,(X,Y),T), not at(A,(X/D,Y),T-1).", 2),
}


def faulty(name):
    """The instance, and its optimum."""
    scene, text, optimum = CASES[name]
    return build_instance({**scene, "rules": [{"name": "r", "text": text}]}), optimum
