"""The distances between the rows of each variable, and their doubly centred matrices.

`psi` turns a difference into a distance, `metric` holds the distances between a variable's distinct values, and
`centred` centres them. `members` builds and keeps all of these for a table.
"""
