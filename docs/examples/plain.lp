% A plain encoding to start your own from. It reads the instance's facts and horizon(H).
time(0..H) :- horizon(H).

% Each agent makes at most one move a step, and is on a goal in the end.
at(A,V,0) :- start(A,V).
{ move(A,U,V,T) : edge(U,V) } 1 :- at(A,U,T-1), time(T).
at(A,V,T) :- move(A,_,V,T).
at(A,V,T) :- at(A,V,T-1), time(T), not move(A,V,_,T).
:- goal(A,V), time(T), not time(T+1), not at(A,V,T), not option(goal_sets).
:- at(A,V,T), not time(T+1), not goal(A,V), option(goal_sets).

% An agent is busy until its last move.
busy(A,T) :- move(A,_,_,T).
busy(A,T-1) :- busy(A,T), T > 1.

% After that it keeps its place, unless agents vanish.
present(A,0) :- agent(A).
present(A,T) :- busy(A,T).
present(A,T) :- agent(A), time(T), not option(vanish).

:- capacity(V,C), time(T), #count { A : at(A,V,T), present(A,T) } > C.
:- move(_,U,V,T), move(_,V,U,T), not option(swaps).

#minimize { 1,A,T : busy(A,T) }.
