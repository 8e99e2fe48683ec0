import pytest

from vopub.descriptor.fields import Field, Link, PublishedSchema, PublishedTable


@pytest.fixture(scope="session")
def survey():
    """A synthetic resource, with names and texts that need care in both XML and SQL."""
    awkward = "Barnard's \"star\" <Å> \\ \\' $$ :name %s {{ x }};\n\\echo done\n-- end\\"
    stars = PublishedTable(
        "Survey",
        "stars",
        (
            Field("id", "long", ucd="meta.id;meta.main", indexed=True, principal=True),
            Field("Vmag", "double", unit="mag", description=awkward),
            Field("B-V", "float"),
            Field("size", "char", "256*"),
            Field("limit", "short", "2x3"),
            Field("seen", "char", "*", xtype="timestamp"),
            Field("xmin", "int"),
            Field("xmin_", "boolean"),
        ),
        description=awkward,
        rows=5,
        key=("id",),
    )
    links = (Link(("star",), "survey.STARS", ("ID",), awkward), Link(("star",), "absent.stars", ("id",)))
    notes = PublishedTable("Survey", "order", (Field("star", "long"),), links=links)
    return PublishedSchema("Survey", (stars, notes), "A survey's title", awkward)
