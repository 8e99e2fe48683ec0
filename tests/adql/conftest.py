import pytest
from adql_tables import Database, tables


@pytest.fixture(scope="session")
def duckdb_db():
    return Database(tables())


@pytest.fixture(scope="session")
def spark_db(spark_master):
    from vopub.engines.spark.sessions import Sessions

    return Database(tables(), Sessions(spark_master, {"spark.sql.shuffle.partitions": "2"}))


@pytest.fixture(scope="session")
def db(request):
    return request.getfixturevalue(f"{getattr(request, 'param', 'duckdb')}_db")


def pytest_generate_tests(metafunc):
    """The cases of a module with ON_EVERY_ENGINE run on both."""
    if "db" in metafunc.fixturenames and getattr(metafunc.module, "ON_EVERY_ENGINE", False):
        metafunc.parametrize("db", ["duckdb", "spark"], indirect=True, scope="session")
