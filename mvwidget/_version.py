"""The version, where the build and the reports can read it without the rest."""

__version__ = "0.3.0"
