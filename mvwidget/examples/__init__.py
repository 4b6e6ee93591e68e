"""Real tables and the paper's examples, as data frames. `truth` gives the structure that a sample was built with."""

from .datasets import admissions, economy, penguins, quine, titanic
from .gaussian import autoregressive, band, block, chain, common_cause, dependogram, equicorrelated, log_square
from .parity import cauchy_coins, coin_triples, coins, iterated, perturbed_coins, ring, several, star, tetrahedron
from .truths import truth

__all__ = [
    "admissions",
    "autoregressive",
    "band",
    "block",
    "cauchy_coins",
    "chain",
    "coin_triples",
    "coins",
    "common_cause",
    "dependogram",
    "economy",
    "equicorrelated",
    "iterated",
    "log_square",
    "penguins",
    "perturbed_coins",
    "quine",
    "ring",
    "several",
    "star",
    "tetrahedron",
    "titanic",
    "truth",
]
