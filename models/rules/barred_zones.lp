% Some agents may not be in some zones.
%
% Reads zone(Z,V): vertex V belongs to zone Z.
% Reads barred(A,Z): agent A is never in Z.

:- barred(A,Z), zone(Z,V), at(A,V,T).
