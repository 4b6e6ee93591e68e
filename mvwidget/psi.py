"""Distance functions ψ, for the option ``psi``.

Distance multivariance compares two values x and y of a variable by ψ(x − y). The default, `power()`, is the Euclidean
distance. :ref:`docs/methods:Distances` says when to choose another.
"""

from .stats.distances.psi import Psi, bounded, log, minkowski, power

__all__ = ["Psi", "bounded", "log", "minkowski", "power"]
