import pytest

from mapfasp.rules.analysis.classify import only_forbid
from tests.rules.helpers import ruled

FACTS = "w(a,2). w(b,1..3). signed(a,2). signed(b,-1). huge(a,60000)."

FORBIDDING = [
    ":- at(A,V,T), not goal(A,V), T > 3.",
    ":- time(9).",
    "not at(a,(2,1),T) :- time(T).",
    "A = a :- at(A,(2,1),T).",
    ":- not not at(a,(2,1),1).",
    "bad(A) :- at(A,(2,1),_). ok(A) :- agent(A), not bad(A). :- agent(A), not ok(A).",
    "r(A,T) :- move(A,_,_,T). r(A,T) :- r(B,T), at(A,V,T), at(B,V,T). :- r(a,3).",
    "unused(T) :- time(T), not at(a,(0,0),T).",
    ":- 2 { at(A,(2,0),T) : agent(A), time(T) }.",
    ":- not #count{ T : at(a,(2,0),T) } <= 1.",
    ":- N = #count{ T : at(a,(2,0),T) }, N > 1.",
    ":- #count{ T : at(a,(2,0),T) } = N, 1 < N, not N < 0.",
    ":- #count{ A : agent(A), not at(A,(2,1),1) } < 2.",
    ":- #sum{ W,A,T : move(A,_,_,T), w(A,W) } > 9.",
    ":- w(A,W), #sum{ 2*W+T,T : move(A,_,_,T) } > 9.",
    "load(T,W) :- move(A,_,_,T), w(A,W). :- #sum{ W,T : load(T,W) } > 9.",
    ":- #sum{ 1,T : move(a,_,_,T); -1,A : agent(A) } > 9.",
    ":- #sum+{ W,A,T : move(A,_,_,T), signed(A,W) } > 9.",
    ":- #min{ T : at(a,(2,0),T) } < 3.",
    ":- #max{ T : at(a,(2,0),T) } > 3.",
    ":- time(T), at(A,(2,0),T) : agent(A).",
    "-p. p :- time(9).",
    "1 { open(0..1) } 1. :- at(A,(2,Y),T), not open(Y).",
]

NOT_ONLY_FORBIDDING = [
    ":- not at(a,(2,1),_).",
    ":- move(A,_,_,T), not time(T+1).",
    "seen :- at(a,(2,1),T). :- not seen.",
    "not not time(5).",
    ":- #count{ T : at(a,(2,0),T) } < 2.",
    ":- #count{ T : at(a,(2,0),T) } = 2.",
    ":- #count{ T : at(a,(2,0),T) } != 2.",
    ":- 1 < #count{ T : at(a,(2,0),T) } < 4.",
    ":- { at(a,(2,0),T) } 1.",
    ":- N = #count{ T : at(a,(2,0),T) }, N < 2.",
    ":- N = #count{ T : at(a,(2,0),T) }, N > 1, w(a,N).",
    ":- N = #count{ T : at(a,(2,0),T) }, 1 < N < 4.",
    ":- N = #count{ T : at(a,(2,0),T) }, -N > -2.",
    ":- N = #count{ T : move(a,_,_,T) }, M = #count{ T : move(b,_,_,T) }, N > M.",
    "n(N) :- N = #count{ T : at(a,(2,0),T) }, N > 1. :- n(2).",
    ":- #sum{ W,A,T : move(A,_,_,T), signed(A,W) } > 9.",
    ":- #sum{ W-3,A,T : move(A,_,_,T), w(A,W) } > 9.",
    ":- #sum{ W*W,A,T : move(A,_,_,T), huge(A,W) } > 9.",
    ":- #sum{ W,T : move(a,_,_,T), W = -2..2, not w(a,W) } > 9.",
    "w(a,-1) :- time(3). :- #sum{ W,A,T : move(A,_,_,T), w(A,W) } > 9.",
    ":- #min{ T : at(a,(2,0),T) } > 3.",
    ":- #max{ T : at(a,(2,0),T) } < 3.",
    ":- goal(a,V) : at(a,V,3).",
    ":- T < 5 : time(T).",
    "-p. p :- not time(9).",
    "p :- not p, not time(9).",
    "{ p } :- time(9). :- not p.",
    "1 { p(T) : at(a,(2,1),T) }.",
    "1 { p }. p :- time(9).",
    "p(T) : at(a,(2,1),T).",
    "p; not time(9). :- p, not time(3).",
]


@pytest.mark.parametrize("text", FORBIDDING)
def test_rules_that_only_forbid(text):
    assert only_forbid(ruled(text, facts=FACTS))


@pytest.mark.parametrize("text", NOT_ONLY_FORBIDDING)
def test_rules_that_may_require(text):
    assert not only_forbid(ruled(text, facts=FACTS))
    assert not only_forbid(ruled(":- time(9).", facts=f"{FACTS} {text}"))
