% Each agent walks to its goal, and arrives at most `slack` steps late.
%
% The files in this folder compose: routes.lp and capacity.lp, then what the instance asks for.
% Agents and vertices are numbers, and no term is a name, so no #const can change the meaning.
%
% Only part of a route may need planning. Then the entries are the nodes where that part can
% begin, and the exits those where it can end. For a whole route, the one entry is the start at
% time 0, and the exits are the goal at each time of arrival.

#defined shortest/2.   % shortest(A,L)   A's shortest route takes L steps
#defined slack/2.      % slack(A,S)      A may be delayed by up to S steps
#defined may_leave/1.  % may_leave(A)    A may instead pay a delay of S+1 and hinder nobody
#defined span/4.       % span(A,V,F,L)   A can be on V from time F to L and still arrive in time
#defined entry/3.      % entry(A,V,T)    A can get to this node without meeting anybody
#defined exit/4.       % exit(A,V,T,D)   from this node A can arrive with a delay of D
#defined goal/2.       % goal(A,V)       A ends on V, if that matters to anybody
#defined edge/2.       % edge(U,V)       an agent can move from U to V

% A node is a vertex at a time.
node(A,V,F..L) :- span(A,V,F,L).

% Guess the nodes that each agent uses: an entry, a wait, or a move. Nothing here says "one node
% at a time". A spare node can only cause conflicts, and the route is read back from its exit.
{ at(A,V,T) } :- entry(A,V,T).
{ at(A,V,T+1) } :- at(A,V,T), node(A,V,T+1).
{ at(A,V,T+1) } :- at(A,U,T), edge(U,V), node(A,V,T+1).

% Guess each agent's delay, in unary: late(A,D) says that it is more than D.
{ late(A,0) } :- slack(A,_).
{ late(A,D+1) } :- late(A,D), slack(A,S), D < S.

% Derive the delay itself. An agent that leaves has none.
delay(A,0) :- slack(A,_), not late(A,0).
delay(A,D+1) :- late(A,D), not late(A,D+1), slack(A,S), D < S.
leaves(A) :- late(A,S), slack(A,S).

% Constrain: an agent gets to an exit for its delay, unless it may leave and does.
can_arrive(A,D) :- exit(A,V,T,D), at(A,V,T).
:- delay(A,D), not can_arrive(A,D).
:- leaves(A), not may_leave(A).

#show.
#show at(A,V,T) : at(A,V,T), node(A,V,T).
#show late/2.
#show goal/2.
