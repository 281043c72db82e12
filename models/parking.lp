% An agent that has arrived for good goes on using a place on its goal.

% It has arrived by time T unless its delay is more than T-L. One that leaves never parks.
parked(A,V,T) :- goal(A,V), contested(V,T), shortest(A,L), slack(A,S),
                 L <= T, T <= L+S, not late(A,T-L).
parked(A,V,T) :- goal(A,V), contested(V,T), shortest(A,L), slack(A,S),
                 T > L+S, not leaves(A).
