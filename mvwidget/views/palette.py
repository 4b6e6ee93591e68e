"""The colours of findings."""

# After Okabe and Ito's palette for colour-blind readers, each with a legible ink.
_PALETTE = (
    ("#2b7fc0", "#fff"),
    ("#cf5a00", "#fff"),
    ("#00886a", "#fff"),
    ("#cc79a7", "#111"),
    ("#e69f00", "#111"),
    ("#56b4e9", "#111"),
    ("#8a7bd8", "#111"),
    ("#8c6d4f", "#fff"),
    ("#66717f", "#fff"),
)


def colour(order: int) -> tuple[str, str]:
    return _PALETTE[0] if order == 2 else _PALETTE[1 + (order - 3) % (len(_PALETTE) - 1)]
