"""Figures: their content, and how matplotlib draws it."""
