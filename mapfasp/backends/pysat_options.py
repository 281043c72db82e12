"""The choices that the backends built on PySAT offer."""

from pysat.card import EncType

# These take assumptions and conflict budgets, return cores, and invent no variables.
SOLVERS = (
    "glucose4",
    "cadical195",
    "cadical153",
    "glucose3",
    "glucose42",
    "maplechrono",
    "maplecm",
    "maplesat",
    "mergesat3",
    "minisat22",
)
# These take a budget of propagations too, but never reach it.
COUNT_NO_PROPAGATIONS = ("maplecm", "maplesat")

ENCODING_TYPES: dict[str, int] = {
    "seqcounter": EncType.seqcounter,
    "totalizer": EncType.totalizer,
    "cardnetwork": EncType.cardnetwrk,
    "sortnetwork": EncType.sortnetwrk,
    "mtotalizer": EncType.mtotalizer,
    "kmtotalizer": EncType.kmtotalizer,
}
CARDINALITY_ENCODINGS = tuple(ENCODING_TYPES)
