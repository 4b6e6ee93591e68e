"""A stand-in for the browser."""


def request(widget, do, buffers=(), **details):
    widget._on_message(widget, {"ticket": "test", "do": do, **details}, list(buffers))


def settle(widget):
    while widget._activity["pending"]:
        request(widget, "tick")
    return widget
