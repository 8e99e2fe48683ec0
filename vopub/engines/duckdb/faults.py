"""Say plainly why DuckDB failed. Its own text names internal tables and files, so it is only logged."""

import logging
import re

from vopub.engines.interface import Budget
from vopub.errors import QueryError

logger = logging.getLogger("vopub.engines")

# An error in mid-stream arrives through Arrow as a plain OSError, so only the text tells the kinds apart.
_OWN_FAULT = re.compile(
    r"Invalid Input Error: (?:Python exception occurred[^:]*: \w+: )?vopub: (.*?)(?:\n\n.*)?", re.DOTALL
)
_SMALLER = "Select fewer rows or columns, or split the query into parts."
_KNOWN_FAULTS = (
    (
        r"Out of Range Error: .*overflow",
        "A calculation overflowed: its result is too large for its type.",
        "CAST an operand to BIGINT or DOUBLE PRECISION.",
    ),
    (
        r"Out of Range Error",
        "A value is outside the range that a function or operator allows.",
        "Exclude such rows with WHERE.",
    ),
    (
        r"Conversion Error: .*out of range",
        "A number is too large for the type that it is converted to.",
        "CAST to a wider type, or exclude such rows with WHERE.",
    ),
    (
        r"Conversion Error",
        "A value cannot be converted to the type that the query asks for.",
        "Check each CAST, and exclude the rows that do not fit with WHERE.",
    ),
    (
        r"Invalid Input Error: Division by zero",
        "The query divides by zero.",
        "Exclude the rows in which the divisor is 0 with WHERE.",
    ),
    (
        r"Invalid Input Error: More than one row returned by a subquery",
        "A subquery that stands for one value returned several rows.",
        "Use IN, an aggregate such as MAX, or TOP 1.",
    ),
    (
        r"Out of Memory Error",
        "The query needs more memory than is available.",
        _SMALLER,
    ),
    (r"IO Error: .*No space left", "The disk is too full for the query's temporary files.", _SMALLER),
    (
        r"\w+ Error: Max expression depth",
        "The query is nested too deeply.",
        "Simplify its expressions, or split it into parts.",
    ),
)


def query_error(error: Exception, sql: str, budget: Budget | None = None) -> QueryError:
    text = "Out of Memory Error" if isinstance(error, MemoryError) else str(error)
    if own := _OWN_FAULT.fullmatch(text):
        return QueryError(own[1])
    if budget and text.startswith("Out of Memory Error"):
        name = "spill_mb" if "max_temp_directory_size" in text else "memory_mb"
        limit = f"{name} = {getattr(budget, name)}"
        return QueryError(f"The query needs more room than is left under the limit {limit}.", remedy=_SMALLER)
    for pattern, message, remedy in _KNOWN_FAULTS:
        if re.match(pattern, text, re.IGNORECASE):
            return QueryError(message, remedy=remedy)
    logger.error("The engine failed: %.2000s\nThe statement was: %.2000s", text, sql)
    return QueryError(
        "The database could not run this query.",
        remedy="Try writing it another way. The detail is in the log (vopub query --verbose).",
    )
