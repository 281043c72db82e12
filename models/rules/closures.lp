% Nobody is on a vertex while it is closed.
%
% Reads closed(V,From,To): V is closed from time From to time To, both included.

% A plan ends at its makespan, so a closure that begins later does not move a parked agent.
:- closed(V,From,To), at(A,V,T), From <= T, T <= To.

% For the viewer.
#show mark(cross(V),"closed",From,To) : closed(V,From,To).
