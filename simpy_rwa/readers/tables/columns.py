"""Recognise what a column or an attribute holds from its name."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

# The words for a link's two ends, in the pairs that go together. Only the first two are words
# that nobody would call nodes by.
_ENDS = (
    (
        "source|src|from|origin|orig|ingress|origen|origem|von|quelle",
        "destination|target|dest|dst|tgt|to|egress|sink|destino|nach|ziel",
    ),
    ("start|begin|first|head", "end|stop|second|tail"),
    ("a", "b|z"),
    ("u", "v"),
    ("(?<![a-z])(?:s|o)", "(?<![a-z])(?:d|t)"),  # and not `nodes`
    ("i", "j"),
    ("1", "2"),
    ("0", "1"),
)
_NODE = "(?:node|site|city|vertex|endpoint|end|point|location|pop|roadm|router|station|office|oxc)"
_AFFIX = f"(?:{_NODE}|id|name|label|index|idx|code|number|no)"
_END_PATTERNS = [
    [re.compile(f"({_AFFIX}{{0,2}}?)(?:{words})({_AFFIX}{{0,2}})") for words in pair]
    for pair in _ENDS
]

_KM_PER = {
    "kms?|kilomet(?:er|re)s?|км|公里": 1.0,
    "m|met(?:er|re)s?": 0.001,
    "mi|miles?": 1.609344,
    "ft|feet": 0.0003048,
}
_UNIT = "|".join(_KM_PER)
_OF_A_LINK = "(?:link|edge|fiber|fibre|span|route|cable|line|total|physical|geo|east|west|of){0,3}"
_LENGTH_WORD = (
    "lengths?|len|distances?|dist|lange|laenge|entfernung|distanz|distancia|longitud|longueur"
    "|distanza|lunghezza|comprimento|afstand|avstand|lengde|lengte|długosc|odległosc|длина"
    "|расстояние|距离|长度|距離"
)
_LONG_UNIT = f"(?=km|kilo|mile|met|км|公里)({_UNIT})"
_LENGTH = re.compile(
    f"{_OF_A_LINK}(?:(?:{_LENGTH_WORD}){_OF_A_LINK}(?:in)?({_UNIT})?|{_LONG_UNIT}){_OF_A_LINK}"
)
# Beside a known word, these show that a column holds something else: `Loss per km`, `Source port`.
_ANOTHER_THING = re.compile(
    r"\b(per(?! link)|max\w*|min\w*|mean|avg|average|limit|reach|ratio|factor|norm\w*|error|diff\w*"
    r"|costs?|price|eur|usd|loss|att\w*|db|dbm|dispersion|pmd|ps|ns|us|ms|s|nm|mm|cm|px|pixels?"
    r"|deg\w*|delay|latency|time|date|hops?|wave\w*|channels?|slots?|queue|packet|bytes?|bits?"
    r"|traffic|type|class|units?|method|status|notes?|comments?|port|lat\w*|lon|lng|longitude|x|y"
    r"|spare|dark|free|unused)\b"
)
_FIBERS = re.compile(
    "(?:(?:number|num|nb|no|n|count|total)(?:of)?|of)fib(?:er|re)(?:pair)?s?"
    "|(?:link)?fib(?:er|re)(?:s|pairs|(?:s|pairs?)?(?:count|qty))(?:perlink)?"
)
_WEIGHT = ("weight", "demand", "traffic", "load", "erlangs", "value", "volume", "gbps")
_LIKE_WEIGHT = re.compile(
    "|".join(_WEIGHT) + "|erlang|[kmgt]bps|[kmgt]bit|rate|bandwidth|intensity|probability|share"
)
_NO_WEIGHT = re.compile(
    r"\b(capacity|capacities|cap|costs?|price|delay|latency|loss|attenuation|slots|wavelengths"
    r"|channels|hops|metric|time|date|type|class|id|index|name|unnamed|notes?|comments?)\b"
)


def words(name: str) -> str:
    """``distanceKm`` and ``Distance (km)`` are both ``distance km``."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()).strip()


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """A name less its letter case, accents, spaces and marks."""
    return words(name[:80]).replace(" ", "")


def begins_with_destination(name: str) -> bool:
    """True of ``To`` and ``Destination / Source``."""
    return bool(re.match(rf"(?:{_ENDS[0][1]})\b", words(name[:80])))


@dataclass(frozen=True)
class Ends:
    source: int
    destination: int
    unmistakable: bool  # as `source` and `target` are, and `A` and `B` are not


@lru_cache(maxsize=64)
def end_columns(names: tuple[str, ...]) -> Ends | None:
    """The two names that best make a pair of ends, and of those the leftmost."""
    found: list[list[tuple[int, int, str]]] = [[], []]
    for column, name in enumerate(map(squashed, names[:200])):
        for family, side in product(range(len(_ENDS)), (0, 1)) if not name.isdigit() else ():
            if match := _END_PATTERNS[family][side].fullmatch(name):
                found[side].append((column, family, match[1] + match[2]))
    pairs = [
        ((kind != other, affix != match, bool(affix), a, b), Ends(a, b, max(kind, other) < 2))
        for (a, kind, affix), (b, other, match) in product(*found)
        if a != b
    ]
    return min(pairs, key=lambda pair: pair[0])[1] if pairs else _ends_among_words(names)


def _ends_among_words(names: tuple[str, ...]) -> Ends | None:
    """The ends in names such as ``Origin airport`` and ``Destination airport``."""
    found: list[list[tuple[int, list[str], bool]]] = [[], []]
    for column, name in enumerate(names[:200]):
        parts = _telling_words(name)
        sides = [[x for x in parts if re.fullmatch(side, x)] for side in _ENDS[0]]
        if len(own := sides[0] + sides[1]) == 1:
            rest = [x for x in parts if x != own[0]]
            found[bool(sides[1])].append((column, rest, len(own[0]) > 2 and own[0] != "from"))
    # A title may have `from` and `to` in it, so those need the same words beside them.
    pairs = [
        (rest != other, a, b)
        for (a, rest, clear), (b, other, also) in product(*found)
        if rest == other or (clear and also)
    ]
    return Ends(*min(pairs)[1:], unmistakable=not min(pairs)[0]) if pairs else None


@lru_cache(maxsize=4096)
def _telling_words(name: str) -> tuple[str, ...]:
    """The words of a name, or none if it is a sentence or is known to name something else."""
    text = words(name[:80])
    return () if _ANOTHER_THING.search(text) or text.count(" ") > 5 else tuple(text.split())


def km_per(unit: str) -> float | None:
    """The kilometres in one of a unit of length, if it is one."""
    return next((km for names, km in _KM_PER.items() if re.fullmatch(names, squashed(unit))), None)


def plain_length_unit(name: str) -> str | None:
    """As ``length_unit``, for a name that has no words but those we know."""
    match = _LENGTH.fullmatch(squashed(name))
    return match and (match[1] or match[2] or "")


@lru_cache(maxsize=4096)
def length_unit(name: str) -> str | None:
    """The unit that the name of a length states, or "" if none. None for any other name."""
    if (plain := plain_length_unit(name)) is not None:
        return plain
    parts = _telling_words(name)
    if not parts or "/" in name or {"id", "name", "source", "from", "to"}.intersection(parts):
        return None
    if any(re.fullmatch(_LENGTH_WORD, x) for x in parts) or re.fullmatch(_LONG_UNIT, parts[-1]):
        # `Length (100 km)` is in a unit that we do not know.
        scaled = any(re.match(r"10+(?!\d)|thousand|hundred", x) for x in parts)
        return None if scaled else next((x for x in parts if km_per(x)), "")
    return None


def length_column(names: Sequence[str]) -> int | None:
    """Of several lengths, one in km comes first, and a plain name before a qualified one."""

    def rank(column: int) -> tuple[bool, bool, int]:
        unit = length_unit(names[column])
        plain = re.match("km|len|dist", squashed(names[column]))
        return is_guess(names[column]), not plain, 1 if not unit else 0 if km_per(unit) == 1 else 2

    lengths = [i for i, name in enumerate(names) if length_unit(name) is not None]
    return min(lengths, key=rank, default=None)


def unit_column(names: Sequence[str]) -> int | None:
    """The one that gives each length's unit."""
    pattern = "(length|distance|dist)?units?"
    return next((i for i, name in enumerate(names) if re.fullmatch(pattern, squashed(name))), None)


def fibers_column(names: Sequence[str]) -> int | None:
    fibers = [i for i, name in enumerate(names) if _FIBERS.fullmatch(squashed(name))]
    fibers = fibers or [i for i, name in enumerate(names) if _has_fibers_among_words(name)]
    return min(fibers, key=lambda i: "pair" in squashed(names[i]), default=None)


def _has_fibers_among_words(name: str) -> bool:
    text = " ".join(_telling_words(name))
    counts = re.search(r"\bfib(er|re)(s| pairs| count)\b", text)
    return bool(counts) and length_unit(name) is None and not re.search(r"\b(ids?|names?)\b", text)


def is_guess(name: str) -> bool:
    """Whether the name of a length or of fibers has words that we do not know."""
    return plain_length_unit(name) is None and not _FIBERS.fullmatch(squashed(name))


def is_no_weight(name: str) -> bool:
    """Whether a name is known to mean something other than an amount of traffic."""
    of_a_link = length_unit(name) is not None or fibers_column([name]) is not None
    return of_a_link or bool(_NO_WEIGHT.search(words(name)))


def is_size(name: str) -> bool:
    """Whether a name may be that of a demand's size, where no other column can be."""
    return bool(re.search(r"\b(capacity|slots|wavelengths|channels)\b", words(name)))


def weight_columns(names: Sequence[str]) -> list[int]:
    """Those that may hold traffic: the first of the usual names, or else all that are like one."""
    usual = [i for i, name in enumerate(names) if squashed(name) in _WEIGHT]
    return usual[:1] or [
        i
        for i, name in enumerate(names)
        if _LIKE_WEIGHT.search(squashed(name)) and not is_no_weight(name)
    ]


def is_quantity(name: str) -> bool:
    """Whether a name is that of anything which lists are known to hold beside their ends."""
    return is_no_weight(name) or bool(weight_columns([name]))


def stated_unit(caption: str) -> str:
    """The unit in a title such as ``Distances in miles``; km if there is none, or several."""
    # A short unit must follow a word for length, as "links (m)" may give their number.
    before = r"(?:length|dist)[a-z]* ?(?:[a-z]+ )?(?:in |[(\[])|(?:\bin |[(\[])(?=mile|met|feet)"
    units = re.findall(rf"(?:{before})({_UNIT})\b(?![-/'])", caption.lower())
    in_km = re.search(r"\b(km|kilomet)", caption.lower())
    return "km" if in_km or len(set(map(km_per, units))) != 1 else str(units[0])
