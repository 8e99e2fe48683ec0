"""tap_schema.sql, loaded by psql into a real PostgreSQL."""

from dataclasses import replace

import pytest

from vopub.descriptor.fields import Field, Link, PublishedSchema, PublishedTable
from vopub.metadata.postgres import tap_schema_sql
from vopub.metadata.tap_schema import TAP_SCHEMA


@pytest.fixture
def database(postgres):
    yield postgres
    postgres.rows("DROP SCHEMA IF EXISTS tap_schema, survey, other CASCADE")


def contents(database):
    return [
        database.rows(f"SELECT * FROM tap_schema.{table.name} AS t ORDER BY t") for table in TAP_SCHEMA.tables
    ]


def assert_listed_columns_can_be_selected(database):
    listed = database.rows("SELECT table_name, column_name FROM tap_schema.columns")
    assert len(listed) == len(set(listed)) > 32
    for table, column in listed:
        database.rows(f"SELECT t.{column} FROM {table} AS t")


@pytest.mark.parametrize("conforming", ["on", "off"])
def test_a_second_load_changes_nothing_and_text_stays_text(database, survey, conforming):
    script = f"SET standard_conforming_strings = {conforming};\n{tap_schema_sql(survey)}"
    assert database.psql(script) == ""
    first = contents(database)
    database.rows("INSERT INTO survey.stars (id, vmag) VALUES (1, 9.1)")
    assert database.psql(script) == ""
    assert contents(database) == first
    assert database.rows("SELECT id, vmag FROM survey.stars") == [(1, 9.1)]
    for query in (
        "SELECT description FROM tap_schema.schemas WHERE schema_name = 'Survey'",
        "SELECT description FROM tap_schema.columns WHERE column_name = 'Vmag'",
        "SELECT description FROM tap_schema.keys WHERE target_table = 'Survey.stars'",
        "SELECT obj_description('survey.stars'::regclass)",
    ):
        assert database.rows(query) == [(survey.description,)]
    assert_listed_columns_can_be_selected(database)


def test_columns_get_postgresql_types_and_avoid_its_own_names(database, survey):
    database.psql(tap_schema_sql(survey))
    assert database.rows(
        "SELECT attname, format_type(atttypid, NULL) FROM pg_attribute"
        " WHERE attrelid = 'survey.stars'::regclass AND attnum > 0 ORDER BY attnum"
    ) == [
        ("id", "bigint"),
        ("vmag", "double precision"),
        ("B-V", "real"),
        ("size", "text"),
        ("limit", "smallint[]"),
        ("seen", "timestamp without time zone"),
        ("xmin__", "integer"),
        ("xmin_", "boolean"),
    ]


def test_a_changed_resource_replaces_its_own_rows_only(database, survey):
    link = Link(("star",), "Survey.stars", ("id",))
    other = PublishedSchema("other", (PublishedTable("other", "t", (Field("star", "long"),), links=(link,)),))
    stars = survey.tables[0]
    changed = replace(stars, description="New", fields=(stars.fields[0], Field("added", "int")))
    for schema in (survey, other, replace(survey, tables=(changed,))):
        database.psql(tap_schema_sql(schema))
    assert database.rows(
        "SELECT table_name, t.description, column_name FROM tap_schema.tables AS t"
        " JOIN tap_schema.columns USING (table_name) WHERE std = 0 ORDER BY 1, column_index"
    ) == [("Survey.stars", "New", "id"), ("Survey.stars", "New", "added"), ("other.t", None, "star")]
    keys = database.rows("SELECT from_table FROM tap_schema.keys WHERE target_table = 'Survey.stars'")
    assert keys == [("other.t",)]
    assert_listed_columns_can_be_selected(database)


def test_a_changed_type_stops_the_load(database, survey):
    database.psql(tap_schema_sql(survey))
    before = contents(database)
    changed = replace(survey.tables[0], fields=(Field("id", "long"), Field("Vmag", "char", "*")))
    with pytest.raises(AssertionError, match=r"vmag .* is double precision, .* needs text"):
        database.psql(tap_schema_sql(replace(survey, tables=(changed,))))
    assert contents(database) == before
