"""How rows may be rearranged, and a statistic's distribution when they are."""
