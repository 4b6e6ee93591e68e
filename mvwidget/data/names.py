"""What the English name of a column suggests."""

import re
from functools import cache

IDENTIFIER_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid|key)$|^(id[\W_].*|index|row ?names?|unnamed: ?\d+|column 1)$)|[a-z](Id|ID)$"
)
TIME_WORDS = {"date", "time", "year", "yr", "month", "day", "week", "quarter", "period", "wave", "hour", "t"}
TIME_WORDS |= {"days", "years", "weeks", "months", "minute", "timestamp", "visit", "season"}
COUNT_WORDS = {"freq", "frequency", "count", "counts", "n", "fr"}
_SUBJECT_WORDS = {"id", "subject", "subj", "patient", "participant", "person", "respondent", "individual", "pid"}
_SUBJECT_WORDS |= {"user", "customer", "student", "child", "animal", "mouse", "rat", "dog", "chick", "litter"}
_SUBJECT_WORDS |= {"household", "family", "school", "hospital", "clinic", "firm", "cluster", "herd", "plant", "tree"}
_SUBJECT_WORDS |= {"state", "country", "county", "site", "store", "player", "plot", "cow", "pig"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


@cache
def words(name: str) -> frozenset[str]:
    return frozenset(word.lower() for word in _WORD.findall(name))


def is_named_as_subject(name: str) -> bool:
    said = words(name) - {"no", "nr", "num", "number", "code", "name"}
    return bool(IDENTIFIER_NAME.search(name) or (said and said <= _SUBJECT_WORDS))
