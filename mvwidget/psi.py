"""Distance functions ψ, for the `psi` argument."""

from .stats.distances.psi import Psi, bounded, log, minkowski, power

__all__ = ["Psi", "bounded", "log", "minkowski", "power"]
