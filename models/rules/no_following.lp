% Those on a vertex and those entering it must together fit its capacity.

% An agent that leaves still counts, so at capacity 1 a vertex must be empty before it is entered.
:- move(_,_,V,T), capacity(V,C), #count{ A : at(A,V,T-1); A : move(A,_,V,T) } > C.
