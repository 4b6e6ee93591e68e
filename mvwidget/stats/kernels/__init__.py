"""The numerical inner loops. They take arrays and centred matrices, return arrays, and know nothing of p-values.

`scan` computes the statistics of many tuples, by way of `lines`, `tiles` and `products`. `subsets` sums over all the
tuples at once, and `invariants` gives the sums behind a statistic's moments. `cost` estimates what each of them takes.
"""
