import gc
import os
from importlib.resources import files
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

import jrd_pymoo as jrd
from jrd_pymoo.cli import main

matplotlib.use("Agg")
# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The many imported libraries make each full collection slow.
gc.set_threshold(50_000)
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    names = set(Path(__file__).with_name("thorough.txt").read_text().splitlines())
    for item in (item for item in items if item.name in names):
        item.add_marker(pytest.mark.thorough)


@pytest.fixture(scope="session")
def fuzzy():
    return jrd.load_example("fuzzy")


@pytest.fixture(scope="session")
def stochastic():
    return jrd.load_example("stochastic")


@pytest.fixture(scope="session")
def stochastic_front(stochastic):
    return jrd.solve(stochastic)


@pytest.fixture(scope="session")
def examples():
    return Path(str(files("jrd_pymoo.examples")))


@pytest.fixture(scope="module")
def browser():
    from studies import browsing

    if not browsing.chromium():
        pytest.skip("chromium is not installed")
    with browsing.browser() as opened:
        yield opened


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run `jrd` in an empty folder; gives the status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        try:
            status = main([*command.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def short_trials(monkeypatch):
    """For tests that compare two ways to the same orders, which holds at any length of the margin's trial."""
    monkeypatch.setattr("jrd_pymoo.ordering.rule.margin._TRIAL_WORK", 2000)
