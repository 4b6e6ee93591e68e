"""The statistic N·𝓜² of many tuples, each by the path that `cost.plan_scan` chose for it. All are exact."""

import math
from collections.abc import Sequence

import numpy as np

from ..._steps import Progress, Steps, subtask
from ..._types import Floats, Ints
from ..distances.centred import Centred
from .products import ProductSums
from .tiles import Scratch, TiledMatrices, tile_edge, upper_tiles
from .tuples import in_use

BINARY, TABLE, TILES = range(3)


def scan(centred: Sequence[Centred], tuples: Ints, paths: Ints, codes: Sequence[Ints] | None = None) -> Steps[Floats]:
    """Statistics of shape (arrangements, tuples). `codes[i]` rearranges member i; by default nothing moves."""
    if codes is None:
        codes = [matrix.metric.codes[None] for matrix in centred]
    result, done = np.empty((len(codes[0]), len(tuples))), 0.0
    for path, compute in ((BINARY, _by_rank_one), (TABLE, _by_table), (TILES, _by_tiles)):
        if len(chosen := np.flatnonzero(paths == path)):
            used, some = in_use(range(len(centred)), tuples[chosen])
            steps = compute([centred[i] for i in used], [codes[i] for i in used], some)
            result[:, chosen] = yield from subtask(steps, done, len(chosen) / len(tuples))
            done += len(chosen) / len(tuples)
    result /= codes[0].shape[1]
    return result.clip(0)


def _by_rank_one(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """With two values 𝒜 = f·fᵀ, so the double sum is the square of a single one."""
    stack, n_samples = codes[0].shape
    scores = [
        np.sqrt(m.metric.counts[::-1] / m.metric.counts) * [-1, 1] if m.metric.n_levels == 2 else np.zeros(1)
        for m in centred
    ]
    sums = ProductSums(tuples, len(centred), stack, n_samples)
    for start in range(0, n_samples, 4096):
        values = np.array([f[c[:, start : start + 4096]] for f, c in zip(scores, codes, strict=True)])
        for _ in sums.add(values):
            yield Progress(start / n_samples)
    return sums.result() ** 2


def _by_table(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """Contract the tuple's contingency table with each member's factor."""
    stack = len(codes[0])
    result = np.empty((stack, len(tuples)))
    # Narrow integers, counted a stretch at a time, keep a million rows in the cache.
    narrow = [levels.astype(np.uint8) for levels in codes]
    stretches = [slice(start, start + 2**16) for start in range(0, codes[0].shape[1], 2**16)]
    prefix: list[int] = []
    for position, members in enumerate(tuples.tolist()):
        if members[:-1] != prefix:
            prefix, cell, stride = members[:-1], np.arange(stack, dtype=np.int32)[:, None], np.int32(stack)
            for i in prefix:
                cell, stride = cell + narrow[i] * stride, stride * centred[i].metric.n_levels
        table = np.zeros(stride * centred[members[-1]].metric.n_levels)
        for rows in stretches:
            index = narrow[members[-1]][:, rows] * stride
            index += cell[:, rows]
            table += np.bincount(index.ravel(), minlength=len(table))
        signs = np.ones(1)
        for i in reversed(members):
            factor, sign = centred[i].factor
            # Contracts the slowest axis and appends the result as the fastest.
            table = table.reshape(len(factor), -1).T @ factor
            signs = np.multiply.outer(signs, sign).ravel()
        result[:, position] = np.square(table, out=table).reshape(stack, -1) @ signs
        yield Progress((position + 1) / len(tuples))
    return result


def _by_tiles(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    (stack, n_samples), n_members = codes[0].shape, len(centred)
    # Small tiles stay in the cache and waste less below the diagonal; large ones need fewer calls.
    longest = int(np.clip(math.sqrt(2**16 / (n_members * stack)), 40, 128))
    edge = tile_edge(n_samples, longest)
    tiled, scratch = TiledMatrices(centred, codes), Scratch()
    sums = ProductSums(tuples, n_members, stack, n_samples * (n_samples + edge) // 2)
    for tile in upper_tiles(n_samples, edge, edge):
        values = tiled.together(tile, scratch(n_members, stack, *tile.shape))
        for _ in sums.add(values.reshape(n_members, stack, -1), tile.weights[0]):
            yield Progress(tile.done)
    return sums.result()
