% Those on a vertex and those entering it must together fit its capacity.

% An agent that leaves still counts, so a vertex of capacity 1 is entered only when it is empty.
:- capacity(V,1), at(B,V,T-1), move(A,U,V,T), A != B.

% Wider vertices need a count, which costs more to ground.
:- capacity(V,C), C > 1, at(B,V,T-1), #count{ A : at(A,V,T-1); A : move(A,U,V,T) } > C.
