"""Files as data frames. Nothing here knows of variables."""
