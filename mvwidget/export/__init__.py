"""A record as a file, or as the code that makes it."""
