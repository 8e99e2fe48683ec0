"""Read the frame, equinox and epoch of a position from its label and description."""

import re
from dataclasses import dataclass

from vopub.descriptor.fields import CooSys

_YEAR = r"([BJ]?) ?((?:1[89]|20)\d\d(?:\.\d+)?)(?![\d+-])"
_EPOCH = re.compile(rf"(?i:\b(?:ep|epoch)\b)(?: and equinox| of)?[ =:.]*\(?{_YEAR}")
_EQUINOX = re.compile(rf"(?i:\b(?:eq|equinox)\b)(?: and epoch| of)?[ =:.]*\(?{_YEAR}")
_BOTH = re.compile(
    r"(?i)\b(?:ep(?:och)?\.? ?(?:and|[,&=/]) ?eq(?:uinox)?|eq(?:uinox)?\.? ?(?:and|[,&=/]) ?ep(?:och)?)\b"
)
_BARE = re.compile(rf"(?<![\w.]){_YEAR}(?![A-Za-z])")
_CITATION = re.compile(r"(?:et al\.?|\+|&\s*\w+),? \(?\d{4}\w*|\b\d{4}[A-Za-z][\w&.]{14}")
# After a J, these years are the epochs of Hipparcos and Gaia. No catalogue has them as its equinox.
_MISSION_EPOCHS = (1991.25, 2015.0, 2015.5, 2016.0, 2017.5)


@dataclass(frozen=True)
class System:
    """`assumption` says what no text stated."""

    coosys: CooSys
    assumption: str = ""

    @property
    def is_modern(self) -> bool:
        """Whether it can be the frame of a main position as it is."""
        return self.coosys.frame == "ICRS" or (self.coosys.frame, self.coosys.equinox) == ("FK5", "J2000")


def stated_system(text: str) -> System | None:
    """For an equatorial position. None if the text gives no frame, equinox or epoch."""
    text = _CITATION.sub("", text)
    frame = re.search(r"(?i)(?<![a-z])(ICRS|ICRF|FK[45])", text)
    epoch, equinox = _EPOCH.search(text), _EQUINOX.search(text)
    rest = _EQUINOX.sub("", _EPOCH.sub("", text))
    years = [m for m in _BARE.finditer(rest) if m[1] or float(m[2]) in (1855, 1875, 1900, 1950, 2000)]
    # In "precessed from B1950 to J2000", the first year is the one that no longer holds.
    years.sort(key=lambda year: bool(re.search(r"(?i)\bfrom (the )?$", rest[: year.start()])))
    bare = years[0] if years else None
    if _BOTH.search(text):
        epoch = equinox = epoch or equinox
    name = frame[1].upper().replace("ICRF", "ICRS") if frame else ""
    if (
        bare
        and not epoch
        and float(bare[2]) != 2000
        and (name == "ICRS" or float(bare[2]) in _MISSION_EPOCHS)
    ):
        epoch, bare = bare, None
    elif not epoch:
        epoch = next((year for year in years[1:] if float(year[2]) in _MISSION_EPOCHS), None)
    rivals = {float(year[2]) for year in years} - set(_MISSION_EPOCHS) if not equinox else set()
    equinox, assumption = equinox or bare, ""
    if not (name or equinox) and epoch and float(epoch[2]) < 1984:
        equinox, assumption = epoch, f"the equinox is assumed to be the epoch, {epoch[2]}"
    if name == "ICRS" or not (name or equinox):
        if not (name or epoch):
            return None
        return System(CooSys("ICRS", None, _year(epoch)), "" if name else "the frame is assumed to be ICRS")
    written = _year(equinox) or ("B1950" if name == "FK4" else "J2000")
    name = name or ("FK4" if written[0] == "B" else "FK5")
    if name == "FK5" and written != "J2000" and not _EQUINOX.search(text):
        assumption = f"{written} is assumed to be the equinox, and not the epoch"
    elif len(rivals) > 1 or (
        (name == "FK4") != (float(written[1:]) < 1984) and written[1:] in ("1950", "2000")
    ):
        assumption = f"the text names more than one system, and {name} at {written} is assumed"
    elif float(written[1:]) in _MISSION_EPOCHS:
        assumption = f"{written} is assumed to be the equinox, although it is a usual epoch"
    return System(CooSys(name, written, _year(epoch)), assumption)


def _year(found: re.Match[str] | None) -> str | None:
    if not found:
        return None
    return f"{found[1] or ('B' if float(found[2]) < 1984 else 'J')}{float(found[2]):.10g}"


def completed(coosys: CooSys) -> CooSys:
    """With the letters and defaults that a VOTable may leave out (VOTable 1.4 section 3.4)."""
    usual = {"FK4": "B1950", "FK5": "J2000", "ECLIPTIC": "J2000"}.get(coosys.frame)
    letter = "B" if coosys.frame == "FK4" else "J"

    def written(text: str | None) -> str | None:
        found = re.fullmatch(r"([BJ]?)(\d{4}(?:\.\d*)?)", text or "")
        return found and f"{found[1] or letter}{found[2].rstrip('.')}"

    equinox = written(coosys.equinox) or usual
    return CooSys(coosys.frame, usual and equinox and re.sub(r"\.0+$", "", equinox), written(coosys.epoch))
