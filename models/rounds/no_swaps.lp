% No edge is crossed in both directions in one step, whatever the capacities.

% Derive the crossings. Who crosses does not matter, which keeps the grounding linear.
opposed(U,V,T) :- contested(V,T), edge(U,V), contested(U,T-1), contested(U,T), contested(V,T-1).
crossed(U,V,T) :- opposed(U,V,T), at(A,U,T-1), at(A,V,T).

:- crossed(U,V,T), crossed(V,U,T), U < V.
