% On a grid, some agents cover a rectangle of cells.
%
% Reads size(A,W,H): agent A is W cells wide and H high. Its vertex is the top left one.

large_part(A,0..W-1,0..H-1) :- size(A,W,H).
large_covers(A,(X+DX,Y+DY),T) :- large_part(A,DX,DY), at(A,(X,Y),T).
large_crosses(A,(X+DX,Y+DY),(I+DX,J+DY),T) :- large_part(A,DX,DY), move(A,(X,Y),(I,J),T).

% The whole body is on free cells.
:- large_covers(A,V,T), not vertex(V).
:- size(A,_,_), agent(A), not start(A,(_,_)).

% It takes a place on each of them.
:- large_covers(_,V,T), capacity(V,C), #count{ A : at(A,V,T); A : large_covers(A,V,T) } > C.

% No part of it swaps with another agent, even where the instance allows swaps.
:- large_crosses(A,U,V,T), move(B,V,U,T), A != B.
:- large_crosses(A,U,V,T), large_crosses(B,V,U,T), A != B.

% For the viewer.
#show mark(body(A,V),"large agent",T) : large_covers(A,V,T), vertex(V).
