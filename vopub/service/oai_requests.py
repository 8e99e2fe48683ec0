"""The arguments of an OAI-PMH request (OAI-PMH 2.0 sections 3.1, 3.3 and 3.5)."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Self, TypeAlias

Arguments: TypeAlias = dict[str, str]
MANAGED_SET = "ivo_managed"

_LISTING = {"metadataPrefix"}, {"from", "until", "set"}
# The required and the optional arguments of each verb.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_WORD = r"[A-Za-z0-9\-_.!~*'()]+"
_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_URI_PART = r"(?:[A-Za-z0-9\-_.!~*'()/?:@&=+$,;]|%[0-9A-Fa-f]{2})*"
# A reply repeats the arguments, and must still be valid.
_SYNTAX = {
    "identifier": rf"[A-Za-z][A-Za-z0-9+.-]*:(?://{_WORD}(?=[/?#]|$)|(?!//)){_URI_PART}(?:#{_URI_PART})?|{_WORD}",
    "metadataPrefix": _WORD,
    "set": f"{_WORD}(:{_WORD})*",
    "from": _DATE,
    "until": _DATE,
}


@dataclass
class Refusal(Exception):
    """An error of the protocol, which is no error of HTTP (section 3.6)."""

    code: str
    message: str


def checked_arguments(pairs: Sequence[tuple[str, str]]) -> Arguments:
    """Raises Refusal with badVerb or badArgument."""
    verbs, arguments = [value for name, value in pairs if name == "verb"], dict(pairs)
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise Refusal("badVerb", f"Give one verb: {', '.join(_VERBS)}.")
    required, optional = _VERBS[verbs[0]]
    given = arguments.keys() - {"verb"}
    if len(arguments) < len(pairs):
        raise Refusal("badArgument", "An argument is given twice.")
    if given == {"resumptionToken"} and verbs[0] in ("ListSets", "ListIdentifiers", "ListRecords"):
        return arguments
    if missing := required - given:
        raise Refusal("badArgument", f"{verbs[0]} needs {' and '.join(sorted(missing))}.")
    if unknown := given - required - optional:
        raise Refusal("badArgument", f'{verbs[0]} does not take "{min(unknown)[:60]}" here.')
    for name in given:
        if not re.fullmatch(_SYNTAX[name], arguments[name]):
            raise Refusal("badArgument", f'{name} cannot be "{arguments[name][:60]}".')
    _check_dates([arguments[name] for name in ("from", "until") if name in given])
    return arguments


def _check_dates(dates: list[str]) -> None:
    try:
        list(map(datetime.fromisoformat, dates))
    except ValueError as error:
        raise Refusal("badArgument", f"There is no such date: {error}.") from None
    if len(set(map(len, dates))) > 1:
        raise Refusal("badArgument", "Give from and until both as days, or both with seconds.")
    if dates != sorted(dates):
        raise Refusal("badArgument", "from is later than until.")


@dataclass(frozen=True)
class Selection:
    """A page starts `after` an identifier, so a change between two pages skips and repeats nothing."""

    prefix: str
    start: str
    end: str
    set: str
    after: str = ""

    @classmethod
    def of(cls, arguments: Arguments) -> Self:
        names = ("metadataPrefix", "from", "until", "set")
        if "resumptionToken" not in arguments:
            return cls(*(arguments.get(name, "") for name in names))
        parts = arguments["resumptionToken"].split(",")
        is_shaped = len(parts) == 5 and parts[0] in ("ivo_vor", "oai_dc") and parts[3] in ("", MANAGED_SET)
        if is_shaped and parts[4].startswith("ivo://"):
            with suppress(Refusal):
                checked_arguments(
                    [("verb", "ListRecords"), *(p for p in zip(names, parts, strict=False) if p[1])]
                )
                return cls(*parts)
        raise Refusal("badResumptionToken", "This token is not one of this registry's. Start the list again.")

    def token(self, after: str) -> str:
        return ",".join((self.prefix, self.start, self.end, self.set, after))

    def admits(self, datestamp: str) -> bool:
        """Both bounds are inclusive, and a day stands for all its seconds."""
        is_in_time = self.start <= datestamp and datestamp[: len(self.end)] <= self.end
        return is_in_time and self.set in ("", MANAGED_SET)
