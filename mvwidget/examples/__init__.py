"""Real tables, and generators of samples whose dependence structure is known.

Each function returns a new data frame. The real tables are `penguins`, `titanic`, `admissions`, `economy` and `quine`.
The generators take a number of rows, and `truth` gives the structure that one of their samples was built with.
"""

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
