"""Read the YAML in which astropy describes a table's columns, in ECSV (APE 6) and in Parquet."""

import re
from typing import Any

import yaml

from vopub.descriptor.fields import Datatype, Field, TimeSys
from vopub.ingest.typed_files import DATATYPES
from vopub.ingest.votable import coordinate_system

_DATATYPES: dict[str, Datatype] = {
    **DATATYPES,
    **{"float16": "float", "float32": "float", "float64": "double", "float128": "double"},
}


def stated_fields(header: str) -> tuple[list[Field], dict[str, Any]]:
    """The columns, and the whole header. All scalars are text, and no tag is acted on. Raises ValueError."""
    try:
        content = yaml.load(header, yaml.BaseLoader)
        content["meta"] = _mapping(content.get("meta"))
        mixins = _mapping(content["meta"].get("__serialized_columns__"))
        return [_field(column, mixins) for column in content["datatype"]], content
    except (yaml.YAMLError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"its YAML header is damaged ({' '.join(str(error).split())})") from None


def _mapping(given: Any) -> dict[str, Any]:
    """An ordered mapping is written as a list of pairs."""
    pairs = given if isinstance(given, list) else [given]
    return {key: value for pair in pairs if isinstance(pair, dict) for key, value in pair.items()}


def _field(column: dict[str, Any], mixins: dict[str, Any]) -> Field:
    meta, kind, arraysize = _mapping(column.get("meta")), column["datatype"], None
    if (array := re.fullmatch(r"(\w+)\[(.+)\]", column.get("subtype", ""))) and array[1] != "string":
        axes = array[2].replace("null", "*").split(",")[::-1]
        kind, arraysize = array[1], "*" if "*" in axes else "x".join(axes)
    # A SkyCoord is written as the columns NAME.ra and NAME.dec.
    system = _mapping(meta.get("coosys")) or _mapping(mixins.get(column["name"].rpartition(".")[0]))
    years = [
        text if isinstance(text := system.get(key), str) else _year(text) for key in ("equinox", "epoch")
    ]
    timesys = _mapping(meta.get("timesys"))
    return Field(
        column["name"],
        _DATATYPES.get(kind, "char"),
        arraysize,
        unit=column.get("unit") or None,
        description=column.get("description", ""),
        coosys=coordinate_system(system.get("frame", ""), years[0], years[1] or _year(system.get("obstime"))),
        timesys=TimeSys(**timesys) if timesys else None,
        ucd=meta.get("ucd"),
        utype=meta.get("utype"),
        xtype=meta.get("xtype"),
    )


def _year(time: Any) -> str | None:
    """An astropy Time as a Julian or Besselian epoch."""
    if not isinstance(time, dict) or "jd1" not in time:
        return None
    date = float(time["jd1"]) + float(time["jd2"])
    if time.get("format", "").startswith("byear"):
        return f"B{1900 + (date - 2415020.31352) / 365.242198781:.7g}"
    return f"J{2000 + (date - 2451545) / 365.25:.7g}"
