"""The anywidget components. Their front end is in js/, built into static/."""
