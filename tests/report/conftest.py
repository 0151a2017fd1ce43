import pytest

from tests.report.chromium import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as chrome:
        yield chrome
