import pytest

from compare.cache import FOLDER_VARIABLE


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    """No test reads or fills the user's cache of solutions."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "cache"))
