from pathlib import Path

import pytest

from tests.week import Shop


@pytest.fixture
def shop(run, short_trials):
    """A project with a plan, in the folder where `run` runs."""
    made = Shop(Path.cwd())
    made.write_project()
    made.refresh()
    return made
