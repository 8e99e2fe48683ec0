"""Generated queries, in the SQL that ADQL shares with PostgreSQL, give the same rows on both."""

from collections import Counter

import psycopg
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st


@pytest.fixture(scope="module")
def judge(postgres, db):
    postgres.rows("CREATE SCHEMA IF NOT EXISTS mixed")
    for name in ("mixed.p", "mixed.q"):
        postgres.rows(f"DROP TABLE IF EXISTS {name}")
        postgres.rows(f"CREATE TABLE {name} (id bigint, i bigint, x double precision, w text)")
        for row in db.data[name].to_pylist():
            postgres.rows(f"INSERT INTO {name} VALUES (%s, %s, %s, %s)", list(row.values()))
    return postgres


# A letter in braces is an integer, a real number, a text or a condition. Reals stay exact in binary.
GRAMMAR = {
    "I": (
        ["a.i", "b.i", "a.id", "2", "(-3)"],
        [
            *("({I} + {I})", "({I} - {I} * {I})", "({I} / 2)", "({I} / NULLIF({I}, 0))", "MOD({I}, 3)"),
            *("ABS({I})", "COALESCE({I}, {I})", "GREATEST({I}, {I})", "CASE WHEN {C} THEN {I} END"),
            *("CAST(a.x AS INTEGER)", "(SELECT COUNT(*) FROM mixed.q AS c WHERE c.i > a.i)"),
        ],
    ),
    "R": (
        ["a.x", "b.x"],
        [
            *(
                "({R} + {I})",
                "({R} * {R})",
                "({R} / 4)",
                "(- {R})",
                "FLOOR({R})",
                "CEILING({R})",
                "({R} - 0.5)",
            ),
            *("POWER({R}, 2)", "LEAST({R}, {I})", "CASE WHEN {C} THEN {R} ELSE {I} END"),
        ],
    ),
    "T": (
        ["a.w", "b.w", "'a'"],
        ["({T} || {T})", "UPPER({T})", "LOWER({T})", "COALESCE({T}, 'z')", "CAST({I} AS VARCHAR(2))"],
    ),
    "C": (
        ["a.i = b.i", "a.x < 1", "b.w IS NULL"],
        [
            *(
                "{I} <= {I}",
                "{R} <> {I}",
                "{T} > {T}",
                "{T} LIKE 'a%'",
                "{T} NOT ILIKE '_B%'",
                "{R} IS NOT NULL",
            ),
            *("{I} NOT IN (1, 2, {I})", "{R} BETWEEN {I} AND {R}", "({C} OR {C} AND {C})", "NOT ({C})"),
            *("{I} NOT IN (SELECT i FROM mixed.q WHERE x > 0)", "{I} IN (SELECT x FROM mixed.q)"),
            "EXISTS (SELECT * FROM mixed.q AS c WHERE c.w = a.w AND c.x < b.x)",
        ],
    ),
    "F": (
        [
            *(
                f"mixed.p AS a {kind} JOIN mixed.q AS b ON a.i = b.i"
                for kind in ("INNER", "LEFT", "RIGHT", "FULL")
            ),
            *(
                "mixed.p a, mixed.q b",
                "mixed.p a FULL JOIN mixed.q b USING (w)",
                "mixed.p a NATURAL LEFT JOIN mixed.q b",
            ),
            "(SELECT DISTINCT 1 AS id, i, x, w FROM mixed.p) AS a LEFT JOIN mixed.q AS b ON a.x < b.x",
        ],
        [],
    ),
}
QUERIES = [
    "SELECT {I}, {R}, {T} FROM {F} WHERE {C}",
    "SELECT * FROM {F} WHERE {C}",
    "SELECT DISTINCT {I} AS v, {T} AS u FROM {F} ORDER BY v DESC, u OFFSET 1",
    "SELECT {I} AS g, COUNT(*), SUM({I}), MIN({T}), COUNT(DISTINCT {R}) FROM {F} "
    "GROUP BY g HAVING COUNT({R}) > 1",
    "SELECT SUM({R}), MAX({I}) - MIN({I}) FROM {F} WHERE {C}",
    *(
        f"SELECT {{I}} FROM {{F}} {name} SELECT {{R}} FROM {{F}}"
        for name in ("UNION", "EXCEPT ALL", "INTERSECT ALL")
    ),
    "WITH v AS (SELECT {I} AS n FROM {F} WHERE {C}) "
    "SELECT * FROM v WHERE n > (SELECT MIN(n) FROM v) ORDER BY n",
]


def expanded(draw, template, depth):
    pieces = template.replace("}", "{").split("{")
    for index in range(1, len(pieces), 2):
        leaves, forms = GRAMMAR[pieces[index]]
        pieces[index] = expanded(draw, draw(st.sampled_from(leaves + forms * (depth > 0))), depth - 1)
    return "".join(pieces)


@settings(max_examples=250)
@given(st.data())
def test_a_generated_query_agrees_with_postgresql(db, judge, data):
    query = expanded(data.draw, data.draw(st.sampled_from(QUERIES)), 2)
    try:
        expected = judge.rows(query)
    except psycopg.errors.GroupingError:
        assume(False)
    found = db.rows(query)
    assert found == expected if "ORDER BY" in query else Counter(found) == Counter(expected), query
