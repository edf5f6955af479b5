"""Words that stand for a value: the steps of a scale, a bound, or an answer that was not given."""

import re
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from unicodedata import normalize

from dcggm.options.reading import ReadOptions

Scale = dict[str, int]
"""Each word's rank."""

# From lowest to highest. Words that a slash joins are one step.
_SCALES = (
    "never/none of the time, almost never/hardly ever/very rarely, rarely/seldom/a little of the time, "
    "occasionally/once in a while, sometimes/some of the time, about half the time/half the time, "
    "fairly often/a good bit of the time, often/frequently, very often/very frequently, "
    "usually/most of the time/mostly, almost always/nearly always, always/all of the time/all the time",
    "not at all/none/nothing, very little/very slightly/very slightly or not at all/not much, "
    "a little/a little bit/little/slightly/a bit, somewhat/some, moderately/a moderate amount, "
    "quite a bit/quite a lot/quite/considerably/much, a lot/very/very much, "
    "a great deal/extremely, completely",
    "not at all, several days, more than half the days/over half the days, nearly every day",
    "never, less than monthly/less than once a month, monthly/once a month, "
    "a few times a month/several times a month, weekly/once a week, "
    "a few times a week/several times a week, daily or almost daily/almost daily, daily/every day",
    "none/absent/not at all/normal, minimal/very mild, slight, mild, moderate, moderately severe/marked, "
    "severe, very severe, extreme",
    "terrible/very poor/very bad, poor/bad, below average, fair/average/neutral/ok/okay/acceptable, "
    "above average, good, very good, excellent",
    "no/false, maybe, yes/true",
    "not true, somewhat true/sometimes true, certainly true/often true/very true",
)
_OPPOSITES = (
    "disagree:agree dissatisfied:satisfied unsatisfied:satisfied unlikely:likely unimportant:important "
    "inaccurate:accurate untrue:true false:true unhappy:happy oppose:support oppose:favor oppose:favour "
    "disapprove:approve difficult:easy negative:positive uncomfortable:comfortable low:high worse:better "
    "dislike:like uncharacteristic:characteristic unconcerned:concerned unconfident:confident "
    "unhelpful:helpful useless:useful uninterested:interested unfamiliar:familiar ineffective:effective"
)
# The empty step is the word by itself.
_DEGREES = (
    "slightly/a little/mildly/tend to, somewhat/partly/partially/rather/fairly, moderately, mostly/quite, , "
    "very/strongly/much/highly, very strongly/very much, completely/totally/extremely/definitely/fully"
)
_DENIALS = "not at all, not, not very/not so/not too"
_MIDDLES = ("neutral", "neither", "undecided", "medium", "moderate", "average", "same", "about the same")
_NO_ANSWERS = (
    "dont know/do not know/i dont know/dk/not sure/unsure/no opinion/cant say/prefer not to say/refused/"
    "prefer not to answer/refusal/no answer/not answered/not applicable/does not apply/skipped/missing"
)
NOT_ANSWERED = frozenset(_NO_ANSWERS.split("/"))
BOUND = re.compile(
    r"(?P<side>[<≤>≥])=?\s*(?P<limit>[-+]?[\d.,]*\d(e[-+]?\d+)?)"
    r"|(<\s*|below |b)?(l?lo[dq]|m?dl|ql|rl|lq|detection limit)|n\.?d\.?|not detected",
    re.IGNORECASE,
)
_NUMBER_FIRST = re.compile(r"\(?(-?\d{1,3})(\s*[-–—=:]\s*|[.)]\s+|\s*\(|\s+)([^\W\d_]{2}.*?)\)?")
_NUMBER_LAST = re.compile(r"([^\W\d_]{2}\D*?)\s*(?:\(|\s[-–=]\s)(-?\d{1,3})\)?")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Without the case, spacing and apostrophes in which two spellings of an answer differ."""
    return (
        " ".join(re.sub(r"['’]", "", normalize("NFKC", text)).replace("_", " ").casefold().split()).rstrip(
            "."
        )
        or text
    )


def _steps(text: str) -> Scale:
    return {word: rank for rank, step in enumerate(text.split(", ")) for word in step.split("/")}


@cache
def known_scales() -> list[Scale]:
    scales = [_steps(text) for text in _SCALES]
    for low, high in (pair.split(":") for pair in _OPPOSITES.split()):
        between = [f"neither {a} {link} {b}" for a, b in ((low, high), (high, low)) for link in ("nor", "or")]
        scale = dict.fromkeys((*_MIDDLES, *between), 0)
        scale |= {f"{denial} {high}": rank - 3 for denial, rank in _steps(_DENIALS).items()}
        for degree, rank in _steps(_DEGREES).items():
            for word, signed in ((low, -4 - rank), (high, 1 + rank)):
                scale[f"{degree} {word}".strip()] = scale[f"{word} {degree}".strip()] = signed
        scales.append(scale)
    return scales


@cache
def _known_words() -> frozenset[str]:
    return NOT_ANSWERED.union(*known_scales())


def known_scale(words: Collection[str]) -> Scale | None:
    """The first that has all of these `plain` words."""
    return next((scale for scale in known_scales() if all(word in scale for word in words)), None)


def in_scale_order(words: Sequence[str]) -> bool:
    """Whether these `plain` words go up or down a known scale."""
    if (scale := known_scale(words)) is None:
        return False
    ranks = [scale[word] for word in words]
    return ranks in (sorted(ranks), sorted(ranks, reverse=True))


def numbered(text: str) -> tuple[int, str] | None:
    """The number and the words of '4 - Agree' or 'Agree (4)'."""
    if found := _NUMBER_FIRST.fullmatch(text):
        # After a bare space there may as well be a unit.
        return (int(found[1]), found[3]) if found[2].strip() or plain(found[3]) in _known_words() else None
    found = _NUMBER_LAST.fullmatch(text)
    return (int(found[2]), found[1]) if found else None


def entries(option: list[str] | None) -> list[str]:
    """Each entry of a list option, both whole and cut at its commas."""
    return [part.strip() for entry in option or () for part in dict.fromkeys((entry, *entry.split(",")))]


class Answers:
    """Tells such words from names and titles, given what the caller has said."""

    def __init__(self, options: ReadOptions) -> None:
        self.missing = frozenset(map(plain, entries(options.na_values)))
        self._words = _known_words().union(self.missing, map(plain, entries(options.levels)))

    def __contains__(self, cell: str) -> bool:
        text = cell.strip()
        return plain(text) in self._words or BOUND.fullmatch(text) is not None or numbered(text) is not None
