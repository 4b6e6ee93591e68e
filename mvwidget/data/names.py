"""What the English name of a column suggests about its values.

These are guesses. They decide which columns are left out as identifiers, and guide the advice on a table.
"""

import re
from collections.abc import Set
from functools import cache

#: Finds the name of a column that identifies rows or subjects.
IDENTIFIER_NAME = re.compile(
    r"""
    (?i:                                                      # in any case:
        (^|[\W_]) (id|uuid|key) $                             #   "ID", "patient_id", "row key"
        | ^ id [\W_] .* $                                     #   "id_number"
        | ^ (index|row\ ?names?|unnamed:\ ?\d+|column\ 1) $   #   what programs call a column of row names
    )
    | [a-z] (Id|ID) $                                         # "userId", but not "acid"
    """,
    re.VERBOSE,
)


def _word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME_WORDS = _word_set(
    "date time timestamp t year years yr season quarter month months week weeks day days hour minute period wave visit"
)
COUNT_WORDS = _word_set("freq frequency fr count counts n")
#: Things that are often measured more than once, or whose members are.
_SUBJECT_WORDS = _word_set(
    "id pid subject subj patient participant person respondent individual user customer student child player "
    "animal mouse rat dog chick cow pig litter herd plant tree plot "
    "household family school hospital clinic firm store cluster site state country county"
)
#: Categories that have no order, and are often coded as numbers.
_LABEL_WORDS = _word_set(
    "race ethnicity ethnic religion nationality language marital occupation "
    "region district origin zip postcode industry sector department dept brand "
    "species variety breed colour color type batch block group treatment trt arm diet"
)
#: Words that add nothing to a name: "patient_no" says the same as "patient".
_FILLERS = _word_set("no nr num number code name")
#: A word in lower case, perhaps with a capital first; or one in capitals.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


@cache
def words(name: str) -> frozenset[str]:
    """Return the words of a name in lower case.

    >>> sorted(words("visitDate_2 (UTC)"))
    ['date', 'utc', 'visit']
    """
    return frozenset(word.lower() for word in _WORD.findall(name))


def has_only_words(name: str, known: Set[str], ignored: Set[str] = frozenset()) -> bool:
    """Return whether the name has at least one word besides the `ignored`, and all such words are `known`."""
    found = words(name) - ignored
    return bool(found) and found <= known


def is_named_as_subject(name: str) -> bool:
    """Return whether a column of this name is likely to say whom or what each row was measured on."""
    return IDENTIFIER_NAME.search(name) is not None or has_only_words(name, _SUBJECT_WORDS, _FILLERS)


def is_named_as_label(name: str) -> bool:
    """Return whether numbers under this name are likely to stand for categories that have no order."""
    return has_only_words(name, _LABEL_WORDS, _FILLERS | {"status"})
