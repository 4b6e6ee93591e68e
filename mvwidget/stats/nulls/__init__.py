"""Null hypotheses: how each allows the rows to be rearranged, and a statistic's distribution when they are."""
