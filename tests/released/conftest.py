from pathlib import Path

import pytest
from tests.support.desk import Desk


@pytest.fixture(scope="session")
def releases():
    """Each release's folder, by its version."""
    return {folder.name: folder for folder in sorted(Path(__file__).parent.glob("*.*.*/"))}


@pytest.fixture(scope="session")
def desk(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("released"))
