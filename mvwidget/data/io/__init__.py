"""This package reads a file into a pandas data frame. It knows nothing of variables or tests.

`files` is the way in, and `formats` picks a reader: `delimited` for text, `sheets` for workbooks, and `typed` for
formats whose columns have types of their own.
"""
