"""The one table of functions. It yields the type checks, the SQL, the capabilities and the manual's list."""

from dataclasses import dataclass

from vopub.adql.functions import astrometry, choices, geometry, maths, statistics, strings
from vopub.adql.functions.definition import UDF_FEATURE

GROUPS = {
    "Mathematics": maths.FUNCTIONS,
    "Choices": choices.FUNCTIONS,
    "Aggregates and statistics": statistics.FUNCTIONS,
    "Text and time": strings.FUNCTIONS,
    "Geometry": geometry.FUNCTIONS,
    "HEALPix, epochs and frames": astrometry.FUNCTIONS,
}
FUNCTIONS = {function.name.upper(): function for group in GROUPS.values() for function in group}

_OPTIONAL_SYNTAX = {
    "features-adql-string": ("ILIKE",),
    "features-adql-common-table": ("WITH",),
    "features-adql-sets": ("UNION", "EXCEPT", "INTERSECT"),
    "features-adql-type": ("CAST",),
    "features-adql-offset": ("OFFSET",),
}


@dataclass(frozen=True)
class Feature:
    """An optional part of ADQL as TAPRegExt declares it. `kind` is the fragment of its identifier."""

    kind: str
    form: str
    description: str = ""


def language_features() -> list[Feature]:
    features = [Feature(kind, form) for kind, forms in _OPTIONAL_SYNTAX.items() for form in forms]
    for function in FUNCTIONS.values():
        if function.feature:
            forms = function.signatures if function.feature == UDF_FEATURE else [function.name]
            # ADQL 2.1 section 4.3.2 has no word for "any type but an array".
            features += [
                Feature(function.feature, f.replace("SCALAR", "TEXT"), function.description) for f in forms
            ]
    return features
