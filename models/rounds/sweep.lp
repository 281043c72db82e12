% Advice on search order, which changes no answer.
%
% Two agents that cross an open area on shortest routes may be bound to meet, though on no node in
% particular. Deciding their nodes in order of time proves that sooner than the usual order does.

#defined open_area/3.  % open_area(A,V,T)  one of very many such nodes of A
#defined state_open_area/3.
#defined in/3.
#defined horizon/1.    % horizon(H)        no node is later than H

#heuristic at(A,V,T) : open_area(A,V,T), horizon(H). [H-T+1, level]
#heuristic in(A,S,T) : state_open_area(A,S,T), horizon(H). [H-T+1, level]
