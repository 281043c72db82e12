% An agent is done by its deadline.
%
% Reads deadline(A,D): the last arrival of agent A is at time D or earlier.

% Every path ends on its goal, so it is enough to forbid later moves.
:- deadline(A,D), move(A,U,V,T), T > D.

% For the viewer.
#show mark(flag(A,V,D),"deadline") : deadline(A,D), goal(A,V).
