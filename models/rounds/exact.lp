% No spare nodes. A rule that requires something could be satisfied by one, so here the true
% nodes are exactly those of the routes. This needs whole routes.

#defined exact/1.  % exact(A)  such a rule reads A

% One node at a time, and none after the last arrival.
:- exact(A), slack(A,S), shortest(A,L), T = 1..L+S, #count { V : at(A,V,T) } > 1.
:- exact(A), at(A,_,T), shortest(A,L), T > L, not late(A,T-L-1).

% The last arrival is a move into the goal, not the end of a wait there.
:- exact(A), delay(A,D), shortest(A,L), goal(A,V), at(A,V,L+D-1).

% Those rules bind only while all the agents that they read are here.
unbound :- exact(A), leaves(A).
