"""A structure as a file, or as the code that makes it."""

from .files import FORMATS, exported, save

__all__ = ["FORMATS", "exported", "save"]
