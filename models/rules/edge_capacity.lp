% An edge carries a limited number of agents in one step.
%
% Reads edge_capacity(U,V,C): at most C agents cross between U and V, both directions together.

:- edge_capacity(U,V,C), time(T), #count{ A : move(A,U,V,T); A : move(A,V,U,T) } > C.

% In corridors.
% An agent crosses from the step in which it enters to the one in which it leaves, waiting or not.
#defined _corridor_place/3.
:- edge_capacity(U,V,C), _corridor_place(U,V,_), time(T),
   #count{ A : move(A,U,V,T); A : move(A,V,U,T);
           A : _corridor_place(U,V,P), at(A,P,T); A : _corridor_place(U,V,P), move(A,P,_,T) } > C.

% For the viewer.
#show mark(gate(U,V),("edge for",C)) : edge_capacity(U,V,C), not _corridor_place(U,V,_).
#show mark(area(P),("corridor for",C)) : edge_capacity(U,V,C), _corridor_place(U,V,P).
