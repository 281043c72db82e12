% What a user's rules read: time/1, at/3 and move/4, over the instance's own names.
%
% The other files are loaded with an underscore before each predicate, so that a rule may use any
% name. This file joins the two vocabularies, and is loaded as it stands.

#defined _agent_name/2.   % _agent_name(A,N)    agent number A is called N
#defined _vertex_name/2.  % _vertex_name(V,W)   vertex number V is called W
#defined _parks/1.        % _parks(A)           A stays on its goal
#defined _makespan/2.     % _makespan(L,H)      the plan lasts to L; other agents may take it to H
#defined _reads/1.        % _reads(P)           some rule reads the predicate called P

% Time ends at the last arrival. An agent that leaves is late, but has no places.
time(0..L) :- _makespan(L,_).
{ time(T+1) } :- time(T), _makespan(_,H), T < H.
time(L+D+1) :- _late(A,D), _shortest(A,L).

% An agent is on the nodes of its route, and then parked until time ends.
at(N,W,T) :- _reads(at), _at(A,V,T), _agent_name(A,N), _vertex_name(V,W).
at(N,W,T) :- _reads(at), _parks(A), _delay(A,D), _shortest(A,L), time(T), T > L+D,
             _goal(A,V), _agent_name(A,N), _vertex_name(V,W).

move(N,X,Y,T) :- _reads(move), _at(A,U,T-1), _edge(U,V), _at(A,V,T),
                 _agent_name(A,N), _vertex_name(U,X), _vertex_name(V,Y).
