% Predicates that any rule may read. A definition is added to the rules only if they need it.

% A is on the same vertex at T-1 and at T. A parked agent stays too.
_stays(A,T) :- at(A,V,T-1), at(A,V,T).

% A has yet to make its last move at time T. That move ends on a goal, and saying so lets a
% grounding do without all the others.
_en_route(A,T-1) :- goal(A,V), move(A,_,V,T).
_en_route(A,T-1) :- _en_route(A,T), T > 0.

% T is the time of A's last arrival, which is its cost.
_arrival(A,T) :- goal(A,V), move(A,_,V,T), not _en_route(A,T).
_arrival(A,0) :- agent(A), not _en_route(A,0).

% A stays from T-1 to T, and pays for it. Only on a goal does that depend on what comes later.
_waits(A,T) :- at(A,V,T-1), at(A,V,T), not goal(A,V).
_waits(A,T) :- at(A,V,T-1), at(A,V,T), goal(A,V), _en_route(A,T).

% The move that ends at time T takes A from U towards V: over an edge, or a step along a corridor.
#defined _corridor_step/4.
_along(A,U,V,T) :- move(A,U,V,T).
_along(A,U,V,T) :- _corridor_step(U,V,P,Q), move(A,P,Q,T).

% The move that ends at time T goes this way, between two cells of a row or a column. North is up.
_direction(A,north,T) :- move(A,(X,Y),(X,J),T), J < Y.
_direction(A,east,T) :- move(A,(X,Y),(I,Y),T), I > X.
_direction(A,south,T) :- move(A,(X,Y),(X,J),T), J > Y.
_direction(A,west,T) :- move(A,(X,Y),(I,Y),T), I < X.
_direction(A,north,T) :- _corridor_step((X,Y),(X,J),P,Q), J < Y, move(A,P,Q,T).
_direction(A,east,T) :- _corridor_step((X,Y),(I,Y),P,Q), I > X, move(A,P,Q,T).
_direction(A,south,T) :- _corridor_step((X,Y),(X,J),P,Q), J > Y, move(A,P,Q,T).
_direction(A,west,T) :- _corridor_step((X,Y),(I,Y),P,Q), I < X, move(A,P,Q,T).
