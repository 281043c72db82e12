% Some agents may not be in some zones.
%
% Reads zone(Z,V): vertex V belongs to zone Z.
% Reads barred(A,Z): agent A is never in Z.

:- barred(A,Z), zone(Z,V), at(A,V,T).

% For the viewer.
#show mark(area(V),("zone",Z)) : zone(Z,V).
#show mark(flag(A,V,"x"),("barred from",Z)) :
    barred(A,Z), V = #min{ U : zone(Z,U) }, V != #sup.
