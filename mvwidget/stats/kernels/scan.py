"""The statistic N·𝓜² of many tuples, each by the path that `cost.plan_scan` chose for it. All are exact."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..._steps import Progress, Steps, subtask
from ..._types import Floats, Ints
from ..distances.centred import Centred
from .lines import line_by_factor, line_by_line
from .products import product_sums
from .tiles import Scratch, TiledMatrices, tile_edge, upper_tiles
from .tuples import in_use

BINARY, TABLE, TILES, FACTORS, LINES = range(5)


def scan(centred: Sequence[Centred], tuples: Ints, paths: Ints, codes: Sequence[Ints] | None = None) -> Steps[Floats]:
    """Statistics of shape (arrangements, tuples). `codes[i]` rearranges member i; by default nothing moves."""
    if codes is None:
        codes = [matrix.metric.codes[None] for matrix in centred]
    result, done = np.empty((len(codes[0]), len(tuples))), 0.0
    for path, compute in enumerate((_by_rank_one, _by_table, _by_tiles, _by_factors, line_by_line)):
        if share := np.count_nonzero(is_chosen := paths == path) / len(tuples):
            chosen = slice(None) if share == 1 else is_chosen
            used, some = in_use(range(len(centred)), tuples[chosen])
            steps = compute([centred[i] for i in used], [codes[i] for i in used], some)
            result[:, chosen] = yield from subtask(steps, done, share)
            done += share
    result /= codes[0].shape[1]
    return result.clip(0, out=result)


def _by_factors(centred: Sequence[Centred], codes: Sequence[Ints], pairs: Ints) -> Steps[Floats]:
    """The member with more levels is on a line, and the other is few-valued."""
    levels, result = np.array([matrix.metric.n_levels for matrix in centred]), np.zeros((len(codes[0]), len(pairs)))
    few, lines = np.where(levels[pairs[:, :1]] <= levels[pairs[:, 1:]], pairs, pairs[:, ::-1]).T
    for done, i in enumerate(distinct := np.unique(few).tolist()):
        factor, signs = centred[i].factor
        # A few of its scores at a time, so that a long table needs no more memory for many levels.
        step = max(1, 2**21 // codes[i].size)
        for start in range(0, len(signs), step):
            scores = factor.T[start : start + step].take(codes[i], axis=1)
            for k in np.flatnonzero(few == i).tolist():
                result[:, k] += line_by_factor(centred[lines[k]], codes[lines[k]], scores, signs[start : start + step])
                yield Progress(done / len(distinct))
    return result


def _by_rank_one(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """With two values 𝒜 = f·fᵀ, so the double sum is the square of a single one."""
    stack, n_samples = codes[0].shape
    scores = [
        np.sqrt(m.metric.counts[::-1] / m.metric.counts) * [-1, 1] if m.metric.n_levels == 2 else np.zeros(1)
        for m in centred
    ]
    sums = product_sums(tuples, len(centred), stack, n_samples)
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
    is_definite = all(matrix.factor[1].min() >= 0 for matrix in centred)
    prefix: list[int] = []
    for position, members in enumerate(tuples.tolist()):
        if members[:-1] != prefix:
            prefix, cell, stride = members[:-1], np.arange(stack, dtype=np.int32)[:, None], np.int32(stack)
            for i in prefix:
                cell, stride = cell + narrow[i] * stride, stride * centred[i].metric.n_levels
        n_cells = int(stride) * centred[members[-1]].metric.n_levels
        table: Any = 0
        for start in range(0, cell.shape[1], step := max(2**16, 4 * n_cells)):
            index = narrow[members[-1]][:, start : start + step] * stride
            index += cell[:, start : start + step]
            table += np.bincount(index.ravel(), minlength=n_cells)
        table, factors = table.astype(np.float64), [centred[i].factor for i in reversed(members)]
        for factor, _ in factors:
            # Contracts the slowest axis and appends the result as the fastest.
            table = table.reshape(len(factor), -1).T @ factor
        signed = table = table.reshape(stack, -1)
        if not is_definite:
            signed = table * reduce(np.multiply.outer, [signs for _, signs in factors]).ravel()
        result[:, position] = np.vecdot(table, signed)
        yield Progress((position + 1) / len(tuples))
    return result


def _by_tiles(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    (stack, n_samples), n_members = codes[0].shape, len(centred)
    # Small tiles stay in the cache and waste less below the diagonal; large ones need fewer calls.
    edge = width = tile_edge(n_samples, int(np.clip(math.sqrt(2**16 / (n_members * stack)), 40, 128)))
    if n_members > 8 * n_samples:  # each call goes over the sums of all pairs, so few long strips are better
        edge, width = min(n_samples, 8), n_samples
    if stack == 1 and (large := [i for i, matrix in enumerate(centred) if matrix.metric.block_gaps is not None]):
        rows = codes[large[0]][0].argsort()  # so that a cluster's stored distances are read in order
        codes = [own[:, rows] for own in codes]
    tiled, scratch = TiledMatrices(centred, codes), Scratch()
    sums = product_sums(
        tuples, n_members, stack, (n_samples**2 + n_samples // edge * edge**2 + (n_samples % edge) ** 2) // 2
    )
    for tile in upper_tiles(n_samples, edge, width):
        values = tiled.together(tile, scratch.array(n_members, stack, *tile.shape))
        if width > edge:
            values *= tile.weights ** (1 / tuples.shape[1])
        for _ in sums.add(values.reshape(n_members, stack, -1), 1 if width > edge else tile.weights[0]):
            yield Progress(tile.done)
    return sums.result()
