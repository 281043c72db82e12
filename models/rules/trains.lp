% Some agents pull cars, which fill the vertices that they last left.
%
% Reads train(A,N): agent A pulls N cars. They roll out of its start, and park behind it.

% Car I of A is on V at time T. When the train moves, each car takes the place of the one before.
train_car(A,1,U,T) :- train(A,N), N > 0, move(A,U,_,T).
train_car(A,I+1,V,T) :- train(A,N), I < N, train_car(A,I,V,T-1), move(A,_,_,T).
train_car(A,I,V,T) :- train_car(A,I,V,T-1), _stays(A,T).

% A car takes a place on its vertex, as an agent does.
:- train_car(_,_,V,T), capacity(V,C), #count{ A,0 : at(A,V,T); A,I : train_car(A,I,V,T) } > C.

% However it moves, a train keeps a vertex for N steps after leaving it, also if it vanishes.
% These two say again what most often goes wrong, without the history, which is faster to solve.
train_left(A,V,T+K) :- train(A,N), move(A,V,_,T), K = 0..N-1.
:- at(_,V,T), capacity(V,C), #count{ A : at(A,V,T); A : train_left(A,V,T) } > C.
:- train(A,N), N > 1, move(A,U,V,T), move(A,V,U,T+1), capacity(U,1).

% For the viewer.
#show mark(body(A,V),"train",T) : train_car(A,_,V,T).
#show mark(body(A,V),"train",T) : train(A,N), N > 0, at(A,V,T).
