% Multi-agent path finding where a vertex may hold several agents: the whole problem.
%
%     mapfasp export instance.yaml --to facts -o facts.lp
%     python -m clingo models/mapf.lp facts.lp -c horizon=20 --opt-strategy=usc
%
% The answer sets are the legal plans with a makespan of `horizon` or less, and `Optimization` is
% the least sum of costs among them. Add any rule file to the command, and any of makespan.lp,
% swaps.lp and vanish.lp. Predicates that start with an underscore are this program's own, so a
% rule may use every other name.

#defined vertex/1.    % vertex(V)
#defined edge/2.      % edge(U,V)      an agent can move from U to V
#defined capacity/2.  % capacity(V,C)  V holds C agents
#defined agent/1.     % agent(A)
#defined start/2.     % start(A,V)
#defined goal/2.      % goal(A,V)      A may end on V; several of these make a goal set

% The helpers that rules may read. A copy that runs without rules can drop this line.
#include "helpers.lp".

_horizon(horizon).

% A may be on V at time T. To prune by distances, state _pruned and give _node/3 as facts.
#defined _pruned/0.
_node(A,V,0..H) :- agent(A), vertex(V), _horizon(H), not _pruned.

% Guess the moves, among the arcs that join an agent's nodes.
_arc(A,U,V,T+1) :- _node(A,U,T), edge(U,V), _node(A,V,T+1).
{ move(A,U,V,T) } :- _on(A,U,T-1), _arc(A,U,V,T).

% Derive: an agent is where it last moved to, up to the horizon.
_on(A,V,0) :- start(A,V).
_on(A,V,T) :- move(A,U,V,T).
_on(A,V,T+1) :- _on(A,V,T), _node(A,V,T+1), not move(A,V,_,T+1).

% Derive: it is under way up to its last move, and time ends with the last move of all.
_under_way(A,0) :- agent(A).
_under_way(A,T) :- move(A,U,V,T).
_under_way(A,T-1) :- _under_way(A,T), T > 0.
time(0).
time(T) :- _under_way(_,T).

% Derive: it takes a place while it is under way, and then keeps it unless it vanishes.
#defined _vanish/0.
at(A,V,T) :- _on(A,V,T), time(T), not _vanish.
at(A,V,T) :- _on(A,V,T), _under_way(A,T), _vanish.

% Constrain: every agent is on one vertex at a time, and on a goal in the end.
:- agent(A), _horizon(H), T = 1..H, #count { V : _on(A,V,T) } != 1.
:- _on(A,V,H), _horizon(H), not goal(A,V).

% Constrain: no vertex holds more agents than its capacity.
_visited(V,T) :- _on(A,V,T).
:- _visited(V,T), capacity(V,C), #count { A : at(A,V,T) } > C.

% Constrain: no edge is crossed both ways in one step, whatever the capacities.
#defined _swaps/0.
_crossed(U,V,T) :- move(A,U,V,T).
:- _crossed(U,V,T), _crossed(V,U,T), U < V, not _swaps.

% Optimise: each step under way costs 1. The 0 makes clingo print a cost when nobody moves.
#defined _by_makespan/0.
#minimize { 1,A,T : _under_way(A,T), T > 0, not _by_makespan; 0 }.

#show at/3.
