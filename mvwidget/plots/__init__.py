"""Views, drawn by matplotlib."""
