% _node(A,V,T): within the bound, A has time to be on V at T and still reach a goal.
% Predicates that start with an underscore are this encoding's own; rules cannot clash with them.
#defined _node/3.  #defined edge/2.  #defined agent/1.  #defined start/2.

% Guess one vertex for each agent and time. An agent that is done waits on its goal.
{ _on(A,V,T) : _node(A,V,T) } = 1 :- _node(A,_,T).
:- start(A,V), not _on(A,V,0).
move(A,U,V,T) :- _on(A,U,T-1), edge(U,V), _on(A,V,T).
:- _on(A,V,T), T > 0, not _on(A,V,T-1), not move(A,_,V,T).

% An agent is under way until its last move, and the plan lasts until the last move of all.
_under_way(A,0) :- agent(A).
_under_way(A,T) :- move(A,_,_,T).
_under_way(A,T-1) :- _under_way(A,T), T > 0.
time(0).
time(T) :- _under_way(_,T).
at(A,V,T) :- _on(A,V,T), _under_way(A,T).
_ends_on(A,V) :- _on(A,V,T), not _node(A,_,T+1).
at(A,V,T) :- _ends_on(A,V), time(T), not _under_way(A,T), _at_goal(stay).

% No vertex holds too many, and nobody swaps.
_visited(V,T) :- at(_,V,T).
:- _visited(V,T), capacity(V,C), #count { A : at(A,V,T) } > C.
_crossed(U,V,T) :- move(_,U,V,T).
:- _crossed(U,V,T), _crossed(V,U,T), U < V, _swaps(false).

% Pay for each step of each agent, or of the whole plan.
_paid(A,T) :- _under_way(A,T), T > 0, _objective(sum_of_costs).
_paid((),T) :- time(T), T > 0, _objective(makespan).
:- _bound(B), #count { A,T : _paid(A,T) } > B.
#minimize { 1,A,T : _paid(A,T); 0 }.

#show at/3.
