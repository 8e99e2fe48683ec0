import pytest
from adql_tables import Database, tables


@pytest.fixture(scope="session")
def db():
    return Database(tables())
