% An agent takes as many places on a vertex as it weighs.
%
% Reads weight(A,W): agent A takes W places; 1 if it has no weight.

% The plain count still holds as well, so a weight of 0 does not make room for more agents.
:- at(_,V,T), capacity(V,C),
   #sum{ W,A : at(A,V,T), weight(A,W); 1,A : at(A,V,T), not weight(A,_) } > C.

% For the viewer.
#show mark(tag(A,W),"weight") : weight(A,W).
