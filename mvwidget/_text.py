"""Small pieces of wording for notes and errors."""

from collections.abc import Iterable


def listing(items: Iterable[object], *, last: str = "and", limit: int = 6, quote: bool = True) -> str:
    words = [f"'{item}'" if quote else str(item) for item in items]
    if len(words) > limit:
        words = [*words[: limit - 1], f"{len(words) - limit + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    if count >= 10**15:
        return f"about 10^{len(str(count)) - 1} {plural or noun + 's'}"
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def probability(value: float) -> str:
    return "< 1e-300" if value < 1e-300 else f"{value:.2g}".replace("e-0", "e-")


def percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"about {float(f'{100 * share:.2g}'):g}%"
