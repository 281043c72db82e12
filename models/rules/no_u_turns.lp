% No agent turns straight back.

% It may return after it has waited for a step.
:- move(A,U,V,T), move(A,V,U,T+1).
