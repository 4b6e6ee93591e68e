"""Tables and files as typed variables, with notes on what was done to each column."""
