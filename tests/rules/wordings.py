"""Rules in the wordings that people use, for a grid of 3 by 2 with the agents a and b."""

ABOUT_ONE_AGENT = [
    ":- move(A,U,V,T), move(A,V,U,T+1).",
    ":- move(A,(X,Y),(I,J),T), move(A,(I,J),(P,Q),T+1), (I-X,J-Y) != (P-I,Q-J).",
    ":- move(A,(X,Y),(I,Y),T), move(A,(I,Y),(I,J),T+1).",
    "way(A,(I-X,J-Y),T) :- move(A,(X,Y),(I,J),T). :- way(A,D,T), way(A,E,T-1), D != E.",
    ":- _direction(A,D,T), _direction(A,E,T+1), D != E.",
    ":- move(A,_,_,T), move(A,_,_,T+1).",
    "pace(a,3). pace(b,2). :- pace(A,N), move(A,_,_,T), move(A,_,_,S), T < S, S < T+N.",
    ":- move(A,U,V,T), K = 2..3, not at(A,U,T-K).",
    ":- move(A,_,V,T), not at(A,V,T+1), not goal(A,V).",
    ":- at(A,V,T), at(A,V,T+1), at(A,V,T+2), not goal(A,V).",
    ":- agent(A), time(T), T > 0, not move(A,_,_,T), not move(A,_,_,T+1).",
    ":- at(A,_,T), #count { S : move(A,_,_,S), S = T-2..T } > 2.",
    ":- at(A,V,T), not move(A,_,_,T-K) : K = 0..1; T > 1.",
    "busy(A,T+K) :- move(A,_,(1,_),T), K = 1..2. :- busy(A,T), move(A,_,_,T).",
    "rests(A,T) :- move(A,_,_,T), not rests(A,T-1). :- rests(A,T), at(A,(1,1),T).",
    ":- not at(a,(1,1),_).",
    "via(a,(0,1)). via(b,(2,0)). via(b,(1,1)). :- via(A,V), not at(A,V,_).",
    "seen(A,V) :- at(A,V,T). via(b,(0,0)). :- via(A,V), not seen(A,V).",
    "seen :- at(b,(1,0),T), T > 1. :- not seen.",
    ":- agent(A), #count { V : at(A,V,T) } < 4.",
    ":- at(A,(1,1),T), at(A,(1,0),S).",
    ":- at(A,(1,1),T), at(A,(1,0),S), S < T.",
    "ok(A) :- at(A,(1,1),S), at(A,(1,0),T), S+1 < T. :- agent(A), not ok(A).",
    """stop(a,1,(1,1)). stop(a,2,(1,0)).
       done(A,1,T) :- stop(A,1,V), at(A,V,T).
       done(A,I,T) :- stop(A,I,V), at(A,V,T), done(A,I-1,S), S < T.
       :- stop(A,I,_), not done(A,I,_).""",
    """stop(b,1,(0,0)). stop(b,2,(1,1)). stage(A,0,0) :- agent(A).
       stage(A,I+1,T) :- stage(A,I,T-1), stop(A,I+1,V), at(A,V,T).
       stage(A,I,T) :- stage(A,I,T-1), time(T).
       last(T) :- time(T), not time(T+1).
       :- last(T), stop(A,I,_), not stage(A,I,T).""",
    """charge(A,2,0) :- agent(A). charge(A,3,T) :- at(A,(1,1),T), T > 0.
       charge(A,C-1,T) :- charge(A,C,T-1), move(A,_,V,T), V != (1,1).
       charge(A,C,T) :- charge(A,C,T-1), at(A,V,T-1), at(A,V,T), V != (1,1).
       :- charge(A,C,T), C < 0.""",
    ":- agent(A), #count { T : move(A,_,_,T) } > 3.",
    ":- agent(A), N = #count { T : move(A,_,_,T) }, N < 4.",
    "toll((1,0),2). toll((1,1),1). :- agent(A), #sum { W,T : at(A,V,T), toll(V,W) } > 2.",
    ":- at(A,(1,0),T), #count { S : move(A,_,_,S), S < T } < 2.",
    ":- agent(A), #count { T : _waits(A,T) } > 1.",
    ":- _waits(A,T), _waits(A,T+1).",
    ":- _arrival(a,T), T < 5.",
    ":- _arrival(A,T), T \\ 2 = 1.",
    "rests(A) :- at(A,V,T), at(A,V,T+1), move(A,_,_,S), S > T. :- agent(A), not rests(A).",
    ":- at(A,V,T), goal(A,V), move(A,_,_,S), S > T.",
    ":- move(A,_,(1,_),T), T \\ 3 != 0.",
    """light((1,0),2). green(V,T) :- light(V,P), time(T), (T / P) \\ 2 = 0.
       :- move(A,(_,Y),(X,Y),T), light((X,Y),_), not green((X,Y),T).
       :- move(A,(X,_),(X,Y),T), green((X,Y),T).""",
    "shut((1,0),1). shut((1,1),2). :- at(A,V,T), shut(V,T).",
    "open(0). open(3). :- at(A,(1,0),T), not open(T).",
    ":- goal(a,V), not at(a,V,4).",
    "served :- at(a,(1,1),T), 3 <= T <= 4. :- not served.",
    ":- move(A,(1,0),_,T), not time(T+3).",
    ":- at(A,(0,1),T), not { at(A,(0,0),T-1); at(A,(0,0),T+1) } = 0.",
]

BETWEEN_AGENTS = [
    ":- at(B,V,T-1), move(A,_,V,T), A != B.",
    ":- at(A,V,T), at(B,V,T+1), not at(B,V,T), A != B.",
    ":- at(A,V,T), at(B,V,S), A != B, T < S, S <= T+2.",
    ":- move(A,_,U,T), edge(U,V), move(B,_,V,T), A < B.",
    ":- at(A,(X,Y),T), at(B,(I,J),T), A < B, |X-I| + |Y-J| < 2.",
    ":- at(a,(X,_),T), at(b,(X,_),T), T \\ 2 = 1.",
    "tail(A,U,T) :- move(A,U,_,T). tail(A,V,T) :- at(A,V,T). :- tail(A,V,T), tail(B,V,T), A < B.",
    "held(A,V,T+1) :- at(A,V,T), time(T+1). :- held(A,V,T), at(B,V,T), A != B.",
    ":- time(T), #count { A : move(A,_,_,T) } > 1.",
    ":- time(T), #count { A : at(A,(1,_),T) } >= 2.",
    ":- at(_,V,T), #count { A : at(A,V,T-2..T) } > 1.",
    ":- move(A,_,(X,_),T), #count { B : at(B,(X,_),T), B != A } > 0.",
    "wide(a). :- at(B,(X,_),T), wide(B), #count { A : at(A,(X,_),T) } > 1.",
    "weight(a,2). weight(b,1). :- time(T), #sum { W,A : at(A,(_,0),T), weight(A,W) } > 2.",
    "shut((1,0),1,12). :- shut(V,F,L), at(A,V,T), F <= T, T <= L.",
]

TYING_AGENTS = [
    "been(T) :- at(b,(0,0),T). been(T+1) :- been(T), time(T+1). :- at(a,(2,0),T), not been(T).",
    "met :- at(a,U,T), at(b,V,T), edge(U,V), T > 2. :- not met.",
    "task((0,1)). task((1,1)). done(V) :- at(A,V,T), task(V). :- task(V), not done(V).",
    "{ job(A,(1,1)) : agent(A) } = 1. :- job(A,V), not at(A,V,_).",
    ":- _arrival(a,S), _arrival(b,T), S != T.",
    ":- move(a,_,(1,0),T), not at(b,(_,1),T).",
]

# Times that are values too. Counting them from the present step would change their meaning.
WITH_TIMES_AS_VALUES = [
    ":- at(_,(_,0),T), T > 0, #count { A : move(A,_,_,T) } > T.",
    "due(2). :- due(D), time(T), #count { A : move(A,_,_,D), D <= T, T <= D+1 } > 1.",
    """due(2). fine(A,T) :- at(A,_,T), due(D), #count { 1 : move(A,_,_,D), D <= T, T <= D+1 } = 0.
       :- at(A,_,T), not fine(A,T).""",
    "due(3). :- due(D), agent(A), #count { V : at(A,V,S), S = D, not start(A,V) } > 0.",
]
