% Some agents may not be in some zones.
%
% Reads zone(Z,V): vertex V belongs to zone Z.
% Reads barred(A,Z): agent A is never in Z.

:- barred(A,Z), zone(Z,V), at(A,V,T).

% In corridors.
% Reads zone_corridor(Z,U,V): the places between U and V belong to zone Z; those two ends need not.
#defined zone_corridor/3.
#defined _corridor_place/3.
zone(Z,P) :- zone_corridor(Z,U,V), _corridor_place(U,V,P).

% For the viewer.
#show mark(area(V),("zone",Z)) : zone(Z,V).
#show mark(flag(A,V,"x"),("barred from",Z)) :
    barred(A,Z), V = #min{ U : zone(Z,U) }, V != #sup.
