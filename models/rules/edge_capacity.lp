% An edge carries a limited number of agents in one step.
%
% Reads edge_capacity(U,V,C): at most C agents cross between U and V, both directions together.

:- edge_capacity(U,V,C), time(T), #count{ A : move(A,U,V,T); A : move(A,V,U,T) } > C.

% For the viewer.
#show mark(gate(U,V),("edge for",C)) : edge_capacity(U,V,C).
