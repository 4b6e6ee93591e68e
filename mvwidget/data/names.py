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
_LABEL_WORDS = {"race", "ethnicity", "ethnic", "religion", "nationality", "language", "marital", "occupation"}
_LABEL_WORDS |= {"region", "district", "origin", "industry", "sector", "department", "dept", "brand", "species"}
_LABEL_WORDS |= {"variety", "breed", "colour", "color", "type", "batch", "block", "zip", "postcode"}
_LABEL_WORDS |= {"group", "treatment", "trt", "arm", "diet"}
_FILLERS = {"no", "nr", "num", "number", "code", "name"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


@cache
def words(name: str) -> frozenset[str]:
    return frozenset(word.lower() for word in _WORD.findall(name))


def is_named_as_subject(name: str) -> bool:
    said = words(name) - _FILLERS
    return bool(IDENTIFIER_NAME.search(name) or (said and said <= _SUBJECT_WORDS))


def is_named_as_label(name: str) -> bool:
    """Whether numbers under this name are likely to stand for categories that have no order."""
    said = words(name) - _FILLERS - {"status"}
    return bool(said and said <= _LABEL_WORDS)
