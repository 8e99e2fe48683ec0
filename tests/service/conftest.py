import pytest
from serving import served


@pytest.fixture(scope="session")
def cases_url(cases_site):
    with served(cases_site) as url:
        yield url


@pytest.fixture(scope="session")
def hipparcos_url(hipparcos_site):
    with served(hipparcos_site) as url:
        yield url
