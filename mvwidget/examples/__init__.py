"""The paper's examples, as data frames. `truth` gives the structure that each was built with."""

from .datasets import quine
from .gaussian import autoregressive, band, block, dependogram, equicorrelated, log_square
from .parity import cauchy_coins, coin_triples, coins, iterated, perturbed_coins, ring, several, star, tetrahedron
from .truths import truth

__all__ = [
    "autoregressive",
    "band",
    "block",
    "cauchy_coins",
    "coin_triples",
    "coins",
    "dependogram",
    "equicorrelated",
    "iterated",
    "log_square",
    "perturbed_coins",
    "quine",
    "ring",
    "several",
    "star",
    "tetrahedron",
    "truth",
]
