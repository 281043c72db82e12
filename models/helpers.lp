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

% On a grid, the move that ends at time T goes this way. North is up.
_direction(A,north,T) :- move(A,(X,Y),(X,Y-1),T).
_direction(A,east,T) :- move(A,(X,Y),(X+1,Y),T).
_direction(A,south,T) :- move(A,(X,Y),(X,Y+1),T).
_direction(A,west,T) :- move(A,(X,Y),(X-1,Y),T).
