"""A search's record as plain data: words, tables, layout, scene and evidence."""
