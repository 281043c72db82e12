% Some agents pull cars, which fill the vertices that they last left.
%
% Reads train(A,N): agent A pulls N cars. They roll out of its start, and park behind it.

% Car I of A is on V at time T. When the train moves, each car takes the place of the one before.
train_car(A,1,U,T) :- train(A,N), N > 0, move(A,U,_,T).
train_car(A,I+1,V,T) :- train(A,N), I < N, train_car(A,I,V,T-1), move(A,_,_,T).
train_car(A,I,V,T) :- train_car(A,I,V,T-1), _stays(A,T).

% A train never runs into itself.
:- train_car(A,_,V,T), at(A,V,T).

% A car takes a place on its vertex, as an agent does.
:- train_car(_,_,V,T), capacity(V,C), #count{ A : at(A,V,T); A : train_car(A,_,V,T) } > C.

% For the viewer.
#show mark(body(A,V),"train",T) : train_car(A,_,V,T).
#show mark(body(A,V),"train",T) : train(A,N), N > 0, at(A,V,T).
