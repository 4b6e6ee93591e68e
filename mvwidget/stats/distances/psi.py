"""The functions ψ that turn a difference into a distance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import check_number
from ..._types import Floats


@dataclass(frozen=True, repr=False)
class Psi:
    """A function of the p-norm of a difference. Make one with `power`, `bounded`, `log` or `minkowski`."""

    family: str
    exponent: float = 1.0
    delta: float = 1.0
    norm: float = 2.0
    function: Callable[[Floats], Any] | None = None

    def __call__(self, distance: Floats) -> Floats:
        if self.function is not None:
            return _checked(self.function, distance)
        with np.errstate(over="ignore"):
            if self.family == "log":
                large = 2 * np.log(np.maximum(distance, 1e100)) - np.log(2)
                return np.where(distance > 1e100, large, np.log1p(distance * distance / 2))
            powered: Floats = distance if self.exponent == 1 else distance**self.exponent
            return -np.expm1(-self.delta * powered) if self.family == "bounded" else powered

    @property
    def degree(self) -> float | None:
        """The a with ψ(c·x) = c^a·ψ(x), if there is one."""
        return self.exponent if self.family in ("power", "minkowski") else None

    def __repr__(self) -> str:
        if self.function is not None:
            name = getattr(self.function, "__name__", "")
            return name if name.isidentifier() else "psi"
        arguments = {
            "power": [self.exponent],
            "bounded": [self.delta, self.exponent],
            "minkowski": [self.norm],
        }
        return f"mv.psi.{self.family}({', '.join(map(repr, arguments.get(self.family, [])))})"


def power(a: float = 1.0) -> Psi:
    """ψ(x) = |x|^a, for a in (0, 2]. The default, a = 1, is the Euclidean distance.

    a = 2 sees linear dependence only.
    """
    return Psi("power", check_number("The power a", a, 0, 2, "(]"))


def bounded(delta: float = 1.0, a: float = 1.0) -> Psi:
    """ψ(x) = 1 − exp(−δ·|x|^a). It needs no moments, but depends on the unit of x."""
    return Psi("bounded", check_number("The power a", a, 0, 2, "(]"), check_number("delta", delta, 0))


def log() -> Psi:
    """ψ(x) = log(1 + |x|²/2), which grows slowly enough for heavy tails."""
    return Psi("log")


def minkowski(p: float) -> Psi:
    """ψ(x) = (Σ|xᵢ|^p)^(1/p), for p in [1, 2]. It differs from the default only for vectors."""
    return Psi("minkowski", norm=check_number("The Minkowski order p", p, 1, 2, "[]"))


def as_psi(psi: object) -> Psi:
    if psi is None:
        return power()
    if isinstance(psi, Psi):
        return psi
    if any(psi is maker for maker in (power, bounded, log, minkowski)):
        raise TypeError(f"Call the function to get a ψ: psi=mv.psi.{psi.__name__}(...).")  # type: ignore[attr-defined]
    if not callable(psi):
        raise TypeError(
            f"psi must be made by mv.psi, like mv.psi.power(0.5), or be a function of distances, not {psi!r}."
        )
    if _checked(psi, np.zeros((2, 2))).any():
        raise ValueError("psi must be 0 at distance 0. For a kernel k, pass lambda d: k(0) - k(d).")
    return Psi("custom", function=psi)


def _checked(function: Callable[[Floats], Any], distance: Floats) -> Floats:
    remedy = "It must map an array of distances to finite, non-negative numbers of the same shape."
    try:
        with np.errstate(all="ignore"):
            result = np.asarray(function(distance))
    except TypeError as error:
        raise TypeError(f"psi could not be applied to an array ({error}). {remedy}") from error
    if result.shape != distance.shape:
        raise ValueError(f"psi returned shape {result.shape} for distances of shape {distance.shape}. {remedy}")
    if result.dtype.kind not in "biuf":
        raise TypeError(f"psi returned values of type {result.dtype}. {remedy}")
    for wrong, what in ((~np.isfinite(result), "NaN or infinity"), (result < 0, "a negative distance")):
        if wrong.any():
            raise ValueError(f"psi returned {what} at distance {distance[wrong][0]:g}. {remedy}")
    return result.astype(np.float64)
