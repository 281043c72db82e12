% Some agents take several steps for each move.
%
% Reads pace(A,N): a move takes agent A N steps, and until the last it is on the vertex it leaves.

:- pace(A,N), move(A,_,_,T), T < N.
:- pace(A,N), move(A,_,_,T), move(A,_,_,T-K), K = 1..N-1.

% For the viewer.
#show mark(tag(A,N),"steps a move") : pace(A,N).
