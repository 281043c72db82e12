% The vertices of a zone share one limit on the number of agents.
%
% Reads zone(Z,V): vertex V belongs to zone Z.
% Reads zone_limit(Z,N): at most N agents are in Z at a time.

:- zone_limit(Z,N), time(T), #count{ A : zone(Z,V), at(A,V,T) } > N.

% In corridors.
% Reads zone_corridor(Z,U,V): the places between U and V belong to zone Z; those two ends need not.
#defined zone_corridor/3.
#defined _corridor_place/3.
zone(Z,P) :- zone_corridor(Z,U,V), _corridor_place(U,V,P).

% For the viewer.
#show mark(area(V),("zone",Z)) : zone(Z,V).
#show mark(pin(V,N),("agents allowed in",Z)) :
    zone_limit(Z,N), V = #min{ U : zone(Z,U) }, V != #sup.
