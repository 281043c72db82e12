"""A grammar of the rules that people write, each in several wordings. See `Grammar`."""

from __future__ import annotations

_LOOKING_BACK = [
    ":- $WHO$, move(A,U,V,T), move(A,V,U,T+$N$).",
    ":- $WHO$, at(A,V,T-2), at(A,V,T), not at(A,V,T-1).",
    ":- $WHO$, move(A,_,_,T), move(A,_,_,T+1).",
    ":- $WHO$, move(A,_,_,T), move(A,_,_,S), T < S, S <= T+$N$.",
    ":- $WHO$, move(A,_,_,T), move(A,_,_,T-1), move(A,_,_,T-2).",
    ":- $WHO$, move(A,_,_,T), $EVENT-1$.",
    ":- $WHO$, $EVENT$, T > $Z$, not at(A,$V$,T-$N$).",
    ":- $WHO$, move(A,_,$V1$,T), not at(A,$V1$,T+1).",
    ":- $WHO$, move(A,_,$V1$,T), time(T+1), not at(A,$V1$,T+1).",
    ":- $WHO$, move(A,$V1$,_,T), not at(A,$V1$,T-2).",
    ":- move(A,$E$,T), move(A,_,_,T+1), $WHO$.",
    "went@(A,T) :- move(A,_,_,T). :- $WHO$, $EVENT$, $NOT$went@(A,T-$N$).",
    "went@(A,T) :- move(A,_,_,T). :- $WHO$, went@(A,T), went@(A,S) : S = T-$N$..T-1.",
    "still@(A,T) :- at(A,V,T), at(A,V,T-1), not goal(A,V). :- $WHO$, still@(A,T), still@(A,T+$Z$).",
    "cool@(A,T+1..T+$N$) :- $EVENT$. :- $WHO$, cool@(A,T), move(A,_,_,T).",
    "way@(A,X-P,Y-Q,T) :- move(A,(P,Q),(X,Y),T). :- way@(A,X,Y,T), way@(A,P,Q,T+1), X*P+Y*Q < 1.",
    ":- $WHO$, move(A,_,_,T), #count{ S : move(A,_,_,S), T-2 <= S, S <= T } > $N$.",
]
_CARRYING = [
    "left@(A,$N1$+1,0) :- $WHO$. left@(A,$N1$+1,T) :- left@(A,_,T-1), at(A,$V1$,T). "
    "left@(A,C-1,T) :- left@(A,C,T-1), move(A,_,V,T), V != $V1$. "
    "left@(A,C,T) :- left@(A,C,T-1), at(A,V,T), at(A,V,T-1), V != $V1$. :- left@(A,C,T), C < 0.",
    "heat@(A,0,0) :- $WHO$. heat@(A,H+1,T) :- heat@(A,H,T-1), move(A,_,_,T). "
    "heat@(A,0,T) :- heat@(A,_,T-1), time(T), not move(A,_,_,T). :- heat@(A,$N$+1,_).",
    "last@(A,U,T) :- move(A,U,_,T). last@(A,U,T) :- last@(A,U,T-1), time(T), not move(A,_,_,T). "
    ":- $WHO$, last@(A,U,T), move(A,_,U,T+1).",
    "key@(A,T) :- $EVENT$. key@(A,T+1) :- key@(A,T), time(T+1). :- $WHO$, $EVENT$, $NOT$key@(A,T).",
    "key@(A,T) :- $EVENT$. key@(A,T+1) :- key@(A,T), time(T), not at(A,$V$,T). "
    ":- $WHO$, move(A,_,V,T), goal(A,V), $NOT$key@(A,T-1).",
    "odd@(A,T) :- move(A,_,_,T), not odd@(A,T-1). "
    "odd@(A,T) :- odd@(A,T-1), time(T), not move(A,_,_,T). :- $WHO$, $EVENT$, $NOT$odd@(A,T).",
    "stop@(1,$V$). stop@(2,$V$). done@(A,0,0) :- $WHO$. done@(A,I,T+1) :- done@(A,I,T), time(T+1). "
    "done@(A,I+1,T) :- done@(A,I,T), stop@(I+1,V), at(A,V,T). :- done@(A,0,0), not done@(A,2,_).",
    "soon@(A,T) :- $EVENT$. soon@(A,T-1) :- soon@(A,T), T > 0. :- $WHO$, $EVENT$, $NOT$soon@(A,T).",
]
_BY_THE_CLOCK = [
    ":- $WHO$, $EVENT$, T \\ $P$ = $Z$.",
    ":- $WHO$, move(A,_,_,T), T \\ $P$ != 0.",
    "green@(T) :- time(T), (T / $N$) \\ 2 = $Z$ \\ 2. :- $WHO$, $EVENT$, $NOT$green@(T).",
    "open@(0). open@(T+$P$) :- open@(T), time(T). :- move(A,_,$V$,T), not open@(T).",
    "shut@($V$,$N1$,$N1$+$Z$). :- shut@(V,F,L), at(A,V,T), F <= T, T <= L.",
    ":- $WHO$, $EVENT$, T $OP$ $T$.",
    ":- $WHO$, $NOT$at(A,$V$,$T$).",
    ":- $WHO$, move(A,$E$,_).",
]
_HAPPENING = [
    ":- $WHO$, not at(A,$V$,_).",
    "seen@(A) :- $EVENT$. :- $WHO$, not seen@(A).",
    "seen@(A) :- $EVENT$, T $OP$ $T$. :- $WHO$, $NOT$seen@(A).",
    "seen@(A) :- $EVENT$. seen@(A) :- $EVENT$. :- $WHO$, not seen@(A).",
    "stop@($A$,$V$). stop@($A$,$V$). seen@(A,V) :- at(A,V,_). :- stop@(A,V), not seen@(A,V).",
    "seen@(A) :- at(A,$V$,T), at(A,$V$,S), T < S. :- $WHO$, $NOT$seen@(A).",
    "seen@(A) :- at(A,$V1$,T), at(A,$V1$,T+1). :- $WHO$, not seen@(A).",
    "seen@(A) :- at(A,V,T), at(A,V,T+1), move(A,_,_,S), S > T. :- $WHO$, $NOT$seen@(A).",
    ":- $WHO$, at(A,$V$,_), $NOT$at(A,$V$,_).",
    ":- $WHO$, not at(A,$V$,T) : time(T).",
    ":- $WHO$, $EVENT$, not at(A,$V$,S) : time(S), S < T.",
    ":- $WHO$, at(A,V,T), at(A,V,S), move(A,V,_,R), T < R, R < S.",
]
_COUNTING = [
    ":- $WHO$, #count{ T : $EVENT$ } $OP$ $N$.",
    ":- $WHO$, $NOT$$N$ { at(A,$V$,T) : time(T) }.",
    "n@(A,N) :- $WHO$, N = #count{ T : $EVENT$ }. :- n@(A,N), N $OP$ $N$.",
    ":- $WHO$, N = #count{ T : $EVENT$ }, N \\ 2 = $Z$.",
    ":- $WHO$, #count{ V : at(A,V,_) } $OP$ $N$+1.",
    "toll@($V$,$W$). toll@($V$,$W$). :- $WHO$, #sum{ W,T : at(A,V,T), toll@(V,W) } $OP$ $N$.",
    ":- $WHO$, #max{ T : move(A,_,_,T) } $OP$ $T$.",
    ":- $WHO$, #min{ T : $EVENT$ } $OP$ $T$.",
]
_AT_THE_END = [
    ":- $NOT$time($T$).",
    ":- time(T), not time(T+1), T \\ 2 = $Z$.",
    "end@(T) :- time(T), not time(T+1). :- $WHO$, end@(T), $NOT$move(A,_,_,T).",
    "end@(T) :- time(T), not time(T+1). :- $WHO$, end@(T), goal(A,V), $NOT$at(A,V,T-$N$).",
    ":- $WHO$, goal(A,V), $NOT$at(A,V,$T$).",
    ":- $WHO$, goal(A,V), #count{ T : at(A,V,T) } $OP$ $N$.",
    ":- $WHO$, goal(A,V), at(A,V,T), at(A,V,T+$N$).",
    ":- $WHO$, goal(A,V), move(A,V,_,T).",
    ":- $WHO$, time(T), not at(A,_,T).",
    ":- $WHO$, time(T), T > 0, not move(A,_,_,T), not move(A,_,_,T-1).",
    ":- $WHO$, at(A,_,T), not at(A,_,T+1), T $OP$ $T$.",
    "busy@(A,T) :- move(A,_,_,T). busy@(A,T-1) :- busy@(A,T), T > 0. :- $WHO$, $NOT$busy@(A,$T$).",
]
_FORBIDDING_TOGETHER = [
    ":- move(A,_,V,T), at(B,V,T-$N$), $PAIR$.",
    ":- at(A,U,T), at(B,V,T), edge(U,V), $PAIR$, T $OP$ $T$.",
    ":- at(A,U,T), at(B,V,T), edge(U,V), $PAIR$, move(A,_,_,T).",
    ":- at(A,V,T), at(B,V,S), $PAIR$, |T-S| <= $Z$, T > 0.",
    ":- move(A,U,V,T), move(B,V,U,T-$N$..T), $PAIR$.",
    ":- move(A,U,V,_), move(B,V,U,_), $PAIR$.",
    ":- $EVENT$, move(B,_,_,T), $PAIR$.",
    ":- $EVENT$, at(B,$V$,T+$Z$), $PAIR$.",
    ":- move(A,_,_,T), goal(B,V), at(B,V,T), $PAIR$.",
    "tail@(A,U,T) :- move(A,U,_,T). tail@(A,U,T) :- tail@(A,U,T-1), at(A,V,T), at(A,V,T-1). "
    ":- tail@(A,V,T), at(B,V,T), $PAIR$.",
    "wet@(V,T+1..T+$N$) :- move($A$,V,_,T). :- wet@(V,T), move(_,_,V,T).",
    ":- time(T), #count{ A : $EVENT$ } > 1.",
    "zone@($V$;$V$;$V$). :- time(T), T > 0, #count{ A : at(A,V,T), zone@(V) } > 1.",
    ":- #count{ A,T : $EVENT$ } > $N$.",
]
_REQUIRING_TOGETHER = [
    ":- $EVENT$, $PAIR$, not at(B,$V$,T).",
    ":- $EVENT$, $PAIR$, not move(B,_,_,T-$Z$).",
    "past@(A,T) :- $EVENT$. past@(A,T+1) :- past@(A,T), time(T). "
    ":- $EVENT$, $PAIR$, not past@(B,T).",
    ":- $PAIR$, $EVENT$, #count{ S : at(B,$V$,S), S < T } = 0.",
    "last@(A,T) :- agent(A), T = #max{ 0; S : move(A,_,_,S) }. "
    ":- last@(A,T), last@(B,S), $PAIR$, T $OP$ S.",
    "met@ :- at(A,U,T), at(B,V,T), edge(U,V), $PAIR$, T > $Z$. :- not met@.",
    "near@(A,T) :- at(A,U,T), at(B,V,T), edge(U,V), A != B. :- $WHO$, $EVENT$, not near@(A,T).",
    ":- not at(_,$V$,_).",
    ":- not at(_,$V$,$T$).",
    ":- time(T), T > 0, #count{ A : move(A,_,_,T) } $OP$ 1.",
    ":- #count{ A : at(A,$V$,_) } $OP$ $N$.",
    ":- $PAIR$, #sum{ 1,T : move(A,_,_,T); -1,T : move(B,_,_,T) } $OP$ $Z$.",
]
_CHOOSING = [
    "1 { serves@(A) : agent(A) } 1. seen@(A) :- $EVENT$. :- serves@(A), not seen@(A).",
    "task@($V$;$V$). 1 { does@(A,V) : agent(A) } 1 :- task@(V). :- does@(A,V), not at(A,V,_).",
    "1 { lane@(U,V); lane@(V,U) } 1 :- edge(U,V), U < V. :- move(A,U,V,T), lane@(V,U).",
    "{ open@(V) : vertex(V) } $N$+1. :- move(A,_,V,T), not open@(V).",
    "1 { phase@(0..1) } 1. :- phase@(P), $EVENT$, T \\ 2 = P.",
    "slow@(A); late@(A) :- $WHO$. :- slow@(A), $EVENT$. :- late@(A), move(A,_,_,1).",
    "on@ :- not off@. off@ :- not on@. :- on@, $WHO$, $EVENT$. :- off@, $WHO$, $EVENT$.",
    "1 { slot@(A,1..3) } 1 :- agent(A). :- slot@(A,S), slot@(B,S), A < B. "
    ":- slot@(A,S), move(A,_,_,T), T < S.",
    "{ boost@(A,T) : time(T) } 1 :- $WHO$. :- move(A,_,_,T), move(A,_,_,T-1), not boost@(A,T).",
]
_WITH_HELPERS = [
    ":- $WHO$, _arrival(A,T), T $OP$ $T$.",
    ":- $WHO$, $NOT$_en_route(A,$T$).",
    ":- $PAIR$, _arrival(A,T), _arrival(B,S), T $OP$ S.",
    ":- $WHO$, #count{ T : _waits(A,T) } $OP$ $Z$.",
    ":- $WHO$, _waits(A,T), $EVENT-1$.",
    ":- $WHO$, not _waits(A,_).",
    ":- $WHO$, move(A,_,_,T), T > $Z$, not _stays(A,T-1).",
    ":- $WHO$, _direction(A,D,T), _direction(A,E,T+1), D != E.",
    ":- $WHO$, _direction(A,(east;south),T), T \\ 2 = $Z$.",
]

NATURAL = {
    "NATURAL": ["$ALONE$", "$ALONE$", "$ALONE$", "$TOGETHER$", "$TOGETHER$", "$CHOOSING$"],
    "WITH_HELPERS": _WITH_HELPERS,
    "ALONE": [
        "$WITH_HELPERS$",
        "$BACK$",
        "$CARRYING$",
        "$CLOCK$",
        "$HAPPENING$",
        "$COUNTING$",
        "$END$",
    ],
    "TOGETHER": [*_FORBIDDING_TOGETHER, *_REQUIRING_TOGETHER],
    "BACK": _LOOKING_BACK,
    "CARRYING": _CARRYING,
    "CLOCK": _BY_THE_CLOCK,
    "HAPPENING": _HAPPENING,
    "COUNTING": _COUNTING,
    "END": _AT_THE_END,
    "CHOOSING": _CHOOSING,
    "WHO": ["agent(A)", "A = $A$", "special(A)", "agent(A), not special(A)"],
    "PAIR": [
        "agent(A), agent(B), A != B",
        "agent(A), agent(B), A < B",
        "special(A), agent(B), A != B",
        "A = $A$, B = $A$",
    ],
    "EVENT": [
        "at(A,$V$,T)",
        "move(A,_,$V$,T)",
        "move(A,$V$,_,T)",
        "move(A,$E$,T)",
        "move(A,_,_,T)",
        "at(A,X,T), at(A,X,T-1)",
        "at(A,X,T), goal(A,X)",
    ],
    "EVENT-1": ["at(A,$V$,T-1)", "move(A,_,$V$,T-1)", "move(A,$V$,_,T-1)", "start(A,X), T = 1"],
    "NOT": ["", "not "],
    "OP": [">", ">=", "<", "<=", "=", "!="],
    "Z": ["0", "1", "1", "2"],
    "N": ["1", "1", "2", "2", "3"],
    "P": ["2", "2", "3"],
    "W": ["-2", "-1", "0", "1", "1", "2", "3"],
}
