% No spare nodes. A rule that requires something could be satisfied by one, so here the true
% nodes are exactly those of the routes. This needs whole routes.

% One node at a time, and none after the last arrival.
:- slack(A,S), shortest(A,L), T = 1..L+S, #count { V : at(A,V,T) } > 1.
:- at(A,_,T), shortest(A,L), T > L, not late(A,T-L-1).

% The last arrival is a move into the goal, not the end of a wait there.
:- delay(A,D), shortest(A,L), goal(A,V), at(A,V,L+D-1).
