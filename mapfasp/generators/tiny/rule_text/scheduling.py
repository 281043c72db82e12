"""A grammar of rules on arrivals, of counters and of choices of who does what. See `Grammar`."""

from __future__ import annotations

_ARRIVING = [
    ":- $WHO$, $ARRIVES$, $DUE$.",
    "due@($A$,$T$;$A$,$T$). :- due@(A,D), $ARRIVES$, T $OP$ D+$W$.",
    "due@($A$,$T$;$A$,$T$). :- due@(A,D), $NOT$$DONE$(A,D-$Z$).",
    "ok@(A) :- $ARRIVES$, $DUE$. ok@(A) :- $ARRIVES$, $DUE$. :- $WHO$, $NOT$ok@(A).",
    "ok@(A,T+$Z$) :- $ARRIVES$, $DUE$. :- $WHO$, not ok@(A,_).",
    ":- $WHO$, #max{ S : move(A,_,_,S) } $OP$ $T$+$Z$.",
    ":- $WHO$, $ARRIVES$, $NOT$$DONE$(A,T+$W$), $DUE$.",
    ":- $PAIR$, $ARRIVES$, $ARRIVES_TOO$, $APART$.",
    ":- $PAIR$, $ARRIVES$, $ARRIVES_TOO$, $APART$. :- $WHO$, $ARRIVES$, $DUE$.",
    ":- $PAIR$, $ARRIVES$, $NOT$$DONE$(B,T+$W$).",
    "gap@($A$,$N$;$A$,$N$). :- gap@(A,G), $ARRIVES$, $ARRIVES_TOO$, A != B, |T-S| < G.",
    ":- time(S), #count{ A : $LAST_STEP$, $APART$, $WHO$ } > $N$.",
    ":- time(T), #count{ A : $LAST_STEP$ } > 1.",
    "later@(A,T) :- move(A,_,_,S), time(T), S $OP$ T+$Z$. "
    ":- $WHO$, move(A,_,_,T), not later@(A,T+$W$), $DUE$.",
]
_COUNTING = [
    "n@(A,$W$,0) :- $WHO$. $RAISED$ n@(A,N,T) :- n@(A,N,T-1), time(T), not move(A,_,_,T). $READ$",
    "n@(A,$W$,0) :- $WHO$. $RAISED$ n@(A,$Z$,T) :- n@(A,_,T-1), _stays(A,T). $READ$ $READ$",
    "n@(A,0,T) :- $EVENT$. $RAISED$ n@(A,N+$W$,T) :- n@(A,N,T-1), _stays(A,T). $READ$",
]
_SERVING = [
    "job@(1,$V$,$V$). job@(2,$V$,$V$). $SHARED_OUT$ "
    "got@(J,T) :- does@(A,J), job@(J,P,_), at(A,P,T). "
    "done@(J) :- does@(A,J), job@(J,_,D), got@(J,S), at(A,D,T), S $OP$ T. "
    ":- job@(J,_,_), not done@(J).",
    "job@(1,$V$,$T$). job@(2,$V$,$T$). $SHARED_OUT$ :- does@(A,J), job@(J,V,_), $NOT$at(A,V,_).",
    "job@(1,$V$,$T$). job@(2,$V$,$T$). $SHARED_OUT$ "
    "done@(J) :- does@(A,J), job@(J,V,L), at(A,V,T), T $OP$ L. :- job@(J,_,_), $NOT$done@(J).",
    "job@(1,$V$,$T$). $SHARED_OUT$ :- does@(A,J), job@(J,_,L), $ARRIVES$, T $OP$ L.",
    "job@(1,$V$,$V$). $SHARED_OUT$ :- does@(_,J), job@(J,V,_), not does@(A,J), $EVENT$.",
    "does@($A$,1;$A$,2). done@(J) :- does@(A,J), $EVENT$, T $OP$ J. :- J = 1..2, not done@(J).",
    "point@($V$;$V$). :- point@(V), not at(_,V,_).",
    "point@($V$;$V$). seen@(V) :- move(_,_,V,T), $DUE$. :- point@(V), not seen@(V).",
    "done@(A) :- $EVENT$, at(A,$V$,S), S $OP$ T. done@(A) :- $EVENT$, $WHO$. :- not done@(_).",
]

SCHEDULING = {
    "SCHEDULING": [*_ARRIVING, *_COUNTING * 2, *_SERVING],
    "ARRIVES": [*["$LAST_STEP$"] * 7, "agent(A), T = #max{ 0; R : move(A,_,_,R) }"],
    "LAST_STEP": [
        *["_arrival(A,T)"] * 4,
        "_arrival(A,T+$W$)",
        "_en_route(A,T)",
        "goal(A,G1), move(A,_,G1,T)",
        "goal(A,G1), at(A,G1,T)",
    ],
    "ARRIVES_TOO": [*["_arrival(B,S)"] * 3, "_arrival(B,S-$Z$)", "goal(B,G2), move(B,_,G2,S)"],
    "DONE": ["_en_route", "_arrival"],
    "DUE": ["T < $T$+$N$", "T $OP$ $T$", "T \\ $P$ $OP$ $Z$", "|T-$T$| <= $Z$", "T = $T$..$T$+1"],
    "APART": ["|T-S| < $N$", "|T-S| $OP$ $Z$", "T $OP$ S+$W$", "S <= T, T < S+$N$", "T = S"],
    "RAISED": [
        "n@(A,N+$N$,T) :- n@(A,N,T-1), move(A,_,_,T).",
        "n@(A,M,T) :- n@(A,N,T-1), move(A,_,_,T), M = N+$W$.",
        "n@(A,N,T) :- n@(A,N-$N$,T-1), move(A,_,_,T).",
    ],
    "READ": [
        ":- n@(A,N,T), $EVENT$, N $OP$ $N$.",
        ":- n@(A,N,T), $EVENT$, (N+$W$) \\ $P$ = $Z$.",
        ":- $WHO$, $NOT$n@(A,$N$+$Z$,_).",
        "bad@($N$;$T$). :- bad@(N), $EVENT$, $NOT$n@(A,N,T).",
        "m@(A,N+$Z$) :- n@(A,N,T), $EVENT$. :- m@(A,N), N $OP$ $T$.",
        ":- n@(A,N,T), $EVENT$, N $OP$ T.",
        ":- n@(A,N,T), n@(A,N,T+$N$), move(A,_,_,T+1).",
        ":- $WHO$, #count{ N : n@(A,N,_) } $OP$ $N$.",
    ],
    "SHARED_OUT": [
        "1 { does@(A,J) : agent(A) } 1 :- job@(J,_,_).",
        "1 { does@(A,J) : agent(A) } :- job@(J,_,_).",
        "{ does@(A,J) : job@(J,_,_) } 1 :- agent(A). :- not does@(_,1).",
    ],
}
