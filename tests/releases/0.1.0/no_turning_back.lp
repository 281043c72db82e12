% No agent turns straight back, except in a bay.
:- move(A,U,V,T), move(A,V,U,T+1), not bay(V).
