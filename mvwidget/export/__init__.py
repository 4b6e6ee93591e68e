"""A structure as a file, or as the code that makes it."""

from .files import exported, save

__all__ = ["exported", "save"]
