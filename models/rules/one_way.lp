% Nobody goes against the direction of a lane.
%
% Reads one_way(U,V): the edge between U and V may be taken only from U to V.

:- one_way(U,V), move(A,V,U,T).

% In corridors.
% Every step of a corridor between U and V is one-way.
#defined _corridor_step/4.
:- one_way(U,V), U != V, _corridor_step(V,U,P,Q), move(A,P,Q,T).
% One that leads back to its start is driven in the order of its places.
:- one_way(U,U), _corridor_step(U,U,P,Q), not _corridor_step(U,U,Q,P), move(A,Q,P,T).

% For the viewer.
#show mark(arrow(U,V),"one way") : one_way(U,V), not _corridor_step(U,V,_,_).
#show mark(arrow(P,Q),"one way") : one_way(U,V), _corridor_step(U,V,P,Q).
