"""How long orders and backtests take, beside an earlier release from the git history."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import jrd_pymoo as jrd

from .measuring import timed

RELEASE, ROOT = "2a256d5", Path(__file__).parents[1]
SIZES, DAYS, REPEATS = (2000, 20_000), 364, 2


def seconds(n_items: int, repeats: int) -> list[float]:
    """Each release brings its own `made_up`, which draws the same sales."""
    from studies.histories import FIRST_DAY, made_up

    warnings.simplefilter("ignore", jrd.InputNotice)
    case = made_up("seasonal", n_items, DAYS)
    plan = jrd.solve(case.instance, cycle_times="weeks", n_points=2, progress=False).pick(fill_rate=0.95)
    stock = {"item": plan.instance.names, "on_hand": (plan.order_up_to / 2).round(), "on_order": [0] * n_items}
    today = str(FIRST_DAY + np.timedelta64(DAYS, "D"))
    orders = partial(jrd.propose_orders, plan, stock, history=case.history, date=today, start=case.start)
    return [timed(work, repeats)[0] for work in (orders, partial(jrd.backtest, plan, case.history, progress=False))]


def _seconds_in(folder: Path | str, n_items: int) -> list[float]:
    code = f"from studies.ordering_speed import seconds; print(seconds({n_items}, {REPEATS}))"
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment))


def speed(quick: bool) -> Iterator[tuple[str, str, str]]:
    if quick:
        yield "one day's orders, 4 items", f"{seconds(4, 1)[0]:.1f} s", "-"
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        Path(folder, "studies", Path(__file__).name).write_text(Path(__file__).read_text())
        for n_items in SIZES:
            times = zip(_seconds_in(ROOT, n_items), _seconds_in(folder, n_items), strict=True)
            for work, (own, peer) in zip(("one day's orders", "a backtest"), times, strict=True):
                yield f"{work}, {n_items:,} items", f"{own:.1f} s", f"{own / peer:.2f}"
