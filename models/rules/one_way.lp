% Nobody goes against the direction of a lane.
%
% Reads one_way(U,V): the edge between U and V may be taken only from U to V.

:- one_way(U,V), move(A,V,U,T).

% For the viewer.
#show mark(arrow(U,V),"one way") : one_way(U,V).
