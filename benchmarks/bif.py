"""Read a discrete Bayesian network from a gzipped BIF file, and draw rows from it."""

import gzip
import re
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

_VARIABLE = re.compile(r"variable (\S+) \{\s*type discrete \[ \d+ \] \{ (.*?) \};")
_PROBABILITY = re.compile(r"probability \( (\S+) (?:\| (.*?) )?\) \{(.*?)\}", re.DOTALL)
#: One line of a table of probabilities: the parents' labels, or the word "table" if there are no parents.
_LINE = re.compile(r"^\s*(?:table|\((.*)\)) (.*);", re.MULTILINE)


class Network(NamedTuple):
    labels: dict[str, list[str]]
    parents: dict[str, list[str]]
    #: For each variable, an array with an axis for each parent, and a last axis for its own labels.
    probabilities: dict[str, np.ndarray]

    def links(self) -> set[frozenset[str]]:
        """Return the pairs of a parent and its child."""
        return {frozenset((child, parent)) for child, parents in self.parents.items() for parent in parents}

    def sample(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        """Draw independent rows, as categorical columns in the order of the file."""
        codes: dict[str, np.ndarray] = {}
        for name in TopologicalSorter(self.parents).static_order():
            chances = self.probabilities[name][tuple(codes[parent] for parent in self.parents[name])]
            upper_ends = np.cumsum(chances, axis=-1)[..., :-1]
            codes[name] = (rng.random((n_rows, 1)) > upper_ends).sum(axis=1)
        return pd.DataFrame({name: pd.Categorical.from_codes(codes[name], own) for name, own in self.labels.items()})


def read(path: Path) -> Network:
    text = gzip.decompress(path.read_bytes()).decode()
    labels = {name: listed.split(", ") for name, listed in _VARIABLE.findall(text)}
    network = Network(labels, parents={}, probabilities={})
    for name, listed, lines in _PROBABILITY.findall(text):
        parents = listed.split(", ") if listed else []
        table = np.full([len(labels[variable]) for variable in (*parents, name)], np.nan)
        for condition, numbers in _LINE.findall(lines):
            values = condition.split(", ") if condition else []
            place = tuple(labels[parent].index(value) for parent, value in zip(parents, values, strict=True))
            table[place] = [float(number) for number in numbers.split(", ")]
        if not np.allclose(table.sum(axis=-1), 1, atol=1e-3):
            raise ValueError(f"The probabilities of {name} in {path.name} do not add up to 1.")
        network.parents[name] = parents
        network.probabilities[name] = table
    return network
