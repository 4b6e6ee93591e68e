"""Distances, measures, the tuple scan, null distributions and tests."""
