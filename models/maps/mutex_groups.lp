% One agent at a time holds each mutex group of an Open-RMF nav graph.
%
% An agent holds a group while it is on one of its vertices. It also holds it from the step in which
% it enters one of its lanes to the step in which it leaves.

#defined in_mutex/2.
#defined lane_mutex/3.
#defined _corridor_place/3.
#defined _corridor_step/4.

mutex_group(G) :- in_mutex(_,G).
mutex_group(G) :- lane_mutex(_,_,G).
mutex_group_vertex(G,V) :- in_mutex(V,G).
mutex_group_vertex(G,P) :- lane_mutex(U,V,G), _corridor_place(U,V,P).
mutex_group_step(G,U,V) :- lane_mutex(U,V,G), edge(U,V).
mutex_group_step(G,P,Q) :- lane_mutex(U,V,G), _corridor_step(U,V,P,Q).

:- mutex_group(G), time(T),
   #count{ A : mutex_group_vertex(G,V), at(A,V,T);
           A : mutex_group_step(G,U,V), move(A,U,V,T) } > 1.

#show mark(area(V),("mutex group",G)) : mutex_group_vertex(G,V).
