"""The functions ψ that turn the difference between two values into a distance.

The choice of ψ decides which kinds of dependence a test is most sensitive to, and whether it depends on the unit.
docs/methods.md says when to use which.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import check_number
from ..._types import Floats

#: Beyond this, log(1 + x²/2) is computed as 2·log x − log 2. The 1 is lost in rounding there, and x² may overflow.
_HUGE = 1e100


@dataclass(frozen=True, repr=False)
class Psi:
    """A distance ψ between two values of a variable, which is a function of the length of their difference.

    Make one with `power`, `bounded`, `log` or `minkowski`, and pass it as the option ``psi``. You can call it on an
    array of lengths. Its attributes are internal.

    Examples
    --------
    >>> import mvwidget as mv
    >>> import numpy as np
    >>> psi = mv.psi.power(0.5)
    >>> psi(np.array([0.0, 4.0, 9.0]))
    array([0., 2., 3.])
    """

    #: The name of the function that made it, or "custom" for a function of the user's own.
    family: str
    #: The power a of `power` and `bounded`.
    exponent: float = 1.0
    #: The rate δ of `bounded`.
    delta: float = 1.0
    #: The p of the p-norm that measures the length of a difference of vectors.
    norm: float = 2.0
    #: The user's own function of an array of lengths, for the family "custom".
    function: Callable[[Floats], Any] | None = None

    def __call__(self, distance: Floats) -> Floats:
        """Return ψ of each entry of `distance`, which holds the p-norms of differences."""
        if self.function is not None:
            return _apply_custom(self.function, distance)
        with np.errstate(over="ignore"):
            if self.family == "log":
                if_huge = 2 * np.log(np.maximum(distance, _HUGE)) - np.log(2)
                return np.where(distance > _HUGE, if_huge, np.log1p(distance * distance / 2))
            powered: Floats = distance if self.exponent == 1 else distance**self.exponent
            if self.family == "bounded":
                return -np.expm1(-self.delta * powered)
            return powered

    @property
    def degree(self) -> float | None:
        """Return the a with ψ(c·x) = c^a·ψ(x) for all c > 0, or None if ψ is not known to have one."""
        return self.exponent if self.family in ("power", "minkowski") else None

    def __repr__(self) -> str:
        """Return the code that makes this ψ. For a function of the user's own that is its name, or else "psi"."""
        if self.function is not None:
            name = getattr(self.function, "__name__", "")
            return name if name.isidentifier() else "psi"
        arguments_by_family = {
            "power": [self.exponent],
            "bounded": [self.delta, self.exponent],
            "minkowski": [self.norm],
        }
        arguments = ", ".join(map(repr, arguments_by_family.get(self.family, [])))
        return f"mv.psi.{self.family}({arguments})"


def power(a: float = 1.0) -> Psi:
    """Return the distance ψ(x) = ``|x|^a``, whose tests do not depend on the unit of x.

    Parameters
    ----------
    a : float, default 1.0
        The power, above 0 and at most 2. With 1 it is the Euclidean distance. A smaller one suits skewed data. With 2,
        a test sees linear dependence only.

    Returns
    -------
    Psi
        The distance, to pass as the option ``psi``.

    Examples
    --------
    >>> import mvwidget as mv
    >>> parabola = {"x": [-2, -1, 0, 1, 2], "y": [4, 1, 0, 1, 4]}
    >>> round(mv.multicorrelation(parabola, psi=mv.psi.power(1)), 2)
    0.52
    >>> round(mv.multicorrelation(parabola, psi=mv.psi.power(2)), 2)  # the size of Pearson's correlation
    0.0
    """
    return Psi("power", exponent=check_number("The power a", a, 0, 2, "(]"))


def bounded(delta: float = 1.0, a: float = 1.0) -> Psi:
    """Return the distance ψ(x) = ``1 − exp(−δ·|x|^a)``, which is never above 1.

    It suits tails of any weight, but its tests depend on the unit of x.

    Parameters
    ----------
    delta : float, default 1.0
        The rate δ, above 0. The larger it is, the sooner two values count as far apart.
    a : float, default 1.0
        The power, above 0 and at most 2.

    Returns
    -------
    Psi
        The distance, to pass as the option ``psi``.

    Examples
    --------
    >>> import mvwidget as mv
    >>> import numpy as np
    >>> mv.psi.bounded()(np.array([0.0, 1.0, 1000.0])).round(2).tolist()
    [0.0, 0.63, 1.0]
    """
    return Psi("bounded", exponent=check_number("The power a", a, 0, 2, "(]"), delta=check_number("delta", delta, 0))


def log() -> Psi:
    """Return the distance ψ(x) = ``log(1 + |x|²/2)``, which grows slowly enough for heavy tails.

    Its tests depend on the unit of x.

    Returns
    -------
    Psi
        The distance, to pass as the option ``psi``.

    Examples
    --------
    >>> import mvwidget as mv
    >>> import numpy as np
    >>> mv.psi.log()(np.array([0.0, 1.0, 1000.0])).round(2).tolist()
    [0.0, 0.41, 13.12]
    """
    return Psi("log")


def minkowski(p: float) -> Psi:
    """Return the Minkowski distance ψ(x) = ``(Σ|xᵢ|^p)^(1/p)``, which differs from the default only for vectors.

    Parameters
    ----------
    p : float
        The order, from 1 for the sum of the absolute differences to 2 for the Euclidean distance.

    Returns
    -------
    Psi
        The distance, to pass as the option ``psi``.

    Examples
    --------
    >>> import mvwidget as mv
    >>> vectors = mv.examples.equicorrelated(50, 2, rho=0.8, dimension=3, rng=0)
    >>> mv.independence_test(vectors, psi=mv.psi.minkowski(1)).rejected
    True
    """
    return Psi("minkowski", norm=check_number("The Minkowski order p", p, 1, 2, "[]"))


def as_psi(psi: object) -> Psi:
    """Return the user's choice as a `Psi`. None gives the default, and a plain function is checked and wrapped."""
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
    if _apply_custom(psi, np.zeros((2, 2))).any():
        raise ValueError("psi must be 0 at distance 0. For a kernel k, pass lambda d: k(0) - k(d).")
    return Psi("custom", function=psi)


def _apply_custom(function: Callable[[Floats], Any], distance: Floats) -> Floats:
    """Return the user's function of the distances, or raise an error that says why its result is not a distance."""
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
    is_not_finite = ~np.isfinite(result)
    if is_not_finite.any():
        raise ValueError(f"psi returned NaN or infinity at distance {distance[is_not_finite][0]:g}. {remedy}")
    is_negative = result < 0
    if is_negative.any():
        raise ValueError(f"psi returned a negative distance at distance {distance[is_negative][0]:g}. {remedy}")
    return result.astype(np.float64)
