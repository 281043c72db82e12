% On a map of cells, an agent drives forwards only, and stands still to turn.
%
% Reads heading(A,D): A begins facing north (up), east, south or west; any way if it is not given.
% Reads turn_time(A,N): a quarter turn takes A N steps; 1 if it is not given.
#defined heading/2.
#defined turn_time/2.
#defined _corridor_place/3.

turning_way(north,0,-1; east,1,0; south,0,1; west,-1,0).
turning_time(A,N) :- turn_time(A,N).
turning_time(A,1) :- agent(A), not turn_time(A,_).

% The turn from D to E takes A that many steps: it is a quarter turn, or half a turn.
turning_steps(A,D,E,N) :- turning_time(A,N), turning_way(D,X,_), turning_way(E,_,Y), |X| = |Y|.
turning_steps(A,D,E,2*N) :- turning_time(A,N), turning_way(D,X,Y), turning_way(E,-X,-Y).

% An agent faces the way that it drives, and needs the time to turn before it drives another.
turning_faces(A,D,0) :- heading(A,D).
turning_faces(A,D,T) :- _direction(A,D,T).
:- turning_faces(A,E,T), turning_faces(A,D,T-K), turning_steps(A,D,E,N), K = 1..N.

% Without cells, or with another word for a heading, the rule would silently forbid nothing.
:- start(A,V), not start(A,(_,_)), not _corridor_place((_,_),(_,_),V).
:- heading(A,D), not turning_way(D,_,_).

% For the viewer.
#show mark(heading(A,D),"heading",0) : heading(A,D).
#show mark(heading(A,D),"heading",T-1) : turning_faces(A,D,T), T > 0.
#show mark(heading(A,(-Y,X)),"heading",T-1-N) : turning_faces(A,E,T), turning_faces(A,D,T-1-2*N),
    turning_time(A,N), N > 0, turning_way(D,X,Y), turning_way(E,-X,-Y).
