"""Tiles, products, scans and subset sums, and what each costs: arrays in, arrays out."""
