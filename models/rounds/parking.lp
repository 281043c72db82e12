% An agent that has arrived for good goes on using a place on its goal.

% L is the length of A's shortest route, except where goals have prices (see teams.py).
#defined due/3.  % due(A,V,L)  if A ends on V at time L, it has no delay

% It has arrived by time T unless its delay is more than T-L. One that leaves never parks.
parked(A,V,T) :- goal(A,V), contested(V,T), due(A,V,L), slack(A,S),
                 L <= T, T <= L+S, not late(A,T-L).
parked(A,V,T) :- goal(A,V), contested(V,T), due(A,V,L), slack(A,S),
                 T > L+S, not leaves(A).
