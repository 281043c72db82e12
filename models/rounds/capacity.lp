% No vertex ever holds more agents than its capacity.

#defined capacity/2.   % capacity(V,C)     V holds C agents
#defined contested/3.  % contested(V,F,L)  agents can meet on V from time F to L
#defined parked/3.     % parked(A,V,T)     see parking.lp; without that file, agents vanish

contested(V,F..L) :- contested(V,F,L).

% Counting agents, not atoms, counts an agent once at the time that it both arrives and parks.
:- contested(V,T), capacity(V,C), #count { A : at(A,V,T); A : parked(A,V,T) } > C.
