% Nobody passes a light while it is red.
%
% Reads red(U,V,C,From,To): nobody goes from U onto V at the times From to To of each cycle of C.
% Reads light(V,P): cell V is entered along its row for P steps, then along its column, and so on.
#defined red/5.
#defined light/2.

% The time is that of arriving on V, and the first cycle begins at time 0.
:- red(U,V,C,From,To), move(A,U,V,T), From <= T\C, T\C <= To.

:- light((X,Y),P), move(A,(_,Y),(X,Y),T), T\(2*P) >= P.
:- light((X,Y),P), move(A,(X,_),(X,Y),T), T\(2*P) < P.

% In corridors.
% A light stands at the far end, so an agent may drive up to it and wait there.
#defined _corridor_step/4.
:- red(U,V,C,From,To), _corridor_step(U,V,Q,V), move(A,Q,V,T), From <= T\C, T\C <= To.

:- light((X,Y),P), _corridor_step((_,Y),(X,Y),Q,(X,Y)), move(A,Q,(X,Y),T), T\(2*P) >= P.
:- light((X,Y),P), _corridor_step((X,_),(X,Y),Q,(X,Y)), move(A,Q,(X,Y),T), T\(2*P) < P.

% For the viewer.
#show mark(barrier(U,V),"red light",T) :
    red(U,V,C,From,To), not _corridor_step(U,V,_,_), time(T), From <= (T+1)\C <= To.
#show mark(barrier(Q,V),"red light",T) :
    red(U,V,C,From,To), _corridor_step(U,V,Q,V), time(T), From <= (T+1)\C <= To.
#show mark(barrier((I,Y),(X,Y)),"red light",T) :
    light((X,Y),P), edge((I,Y),(X,Y)), time(T), (T+1)\(2*P) >= P.
#show mark(barrier((X,J),(X,Y)),"red light",T) :
    light((X,Y),P), edge((X,J),(X,Y)), time(T), (T+1)\(2*P) < P.
#show mark(barrier(Q,(X,Y)),"red light",T) :
    light((X,Y),P), _corridor_step((_,Y),(X,Y),Q,(X,Y)), time(T), (T+1)\(2*P) >= P.
#show mark(barrier(Q,(X,Y)),"red light",T) :
    light((X,Y),P), _corridor_step((X,_),(X,Y),Q,(X,Y)), time(T), (T+1)\(2*P) < P.
