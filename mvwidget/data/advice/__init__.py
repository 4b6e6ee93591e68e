"""Faults of a table that can change the answer, each with the options that deal with it."""
