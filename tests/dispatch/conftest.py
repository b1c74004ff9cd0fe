import pytest


@pytest.fixture
def grid(two_nodes):
    return two_nodes
