"""Four algorithms on the recipes of docs/variants.md."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.plotting.canvas import figure

from .pages import Page

NAMES = ("HDE", "MemeticHDE", "NSGA-II", "GDE3")
GUIDE = Path(__file__).parents[1] / "docs" / "variants.md"


def recipes() -> dict[str, Callable[..., dict[str, object]]]:
    """The guide's own functions, so that what is measured is what is printed."""
    blocks = re.findall(r"```python\n(def .*?\n    return [^\n]*)", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    namespace = {"np": np}
    exec("\n".join(blocks), namespace)
    return namespace


def variants(instance: jrd.StochasticInstance) -> dict[str, jrd.StochasticJRD]:
    make, front = recipes(), jrd.solve(instance, n_points=2)
    volume = np.random.default_rng(0).uniform(0.5, 2, instance.n_items)
    usual = front.cheapest().order_quantity
    # An extra objective's default bounds are so wide that most algorithms would spend the run finding a feasible plan.
    bounds = {"max_cost": 1.25 * front.limits.worst_cost, "k_max": 8, "cycle_time_max": 4 * front.cheapest().cycle_time}
    arguments = {
        "discounts": make["discounts"](5 * instance.holding_cost, [1.5 * usual, 3 * usual], [0.01, 0.02]),
        "kept apart": make["kept_apart"](np.arange(instance.n_items // 4 * 2).reshape(-1, 2), 60),
        "storage cap": make["storage_cap"](volume, usual @ volume),
        "emissions": make["emissions"](0.4, 0.1) | bounds,
    }
    return {name: jrd.StochasticJRD(instance, **options) for name, options in arguments.items()}


def main() -> None:
    page = Page("variants", "Algorithms on four variants")
    n_items, seeds, seconds = (4, 1, 0.05) if page.quick else (30, 8, 4)
    problems = variants(jrd.random_stochastic(n_items, min(n_items, 8)))
    study = jrd.compare(problems, list(NAMES), seeds=seeds, seconds=seconds, workers=1 if page.quick else None)
    page.text(
        f"The [recipes](../variants.md) on `random_stochastic({n_items}, 8)`. Discounts of 1% and 2% start at 1.5 and "
        "3 times the plain model's cheapest order quantities, half of the items are kept apart in pairs, and the "
        f"storage cap is what that cheapest plan needs. With emissions, k is up to 8 and T up to four times that "
        f"plan's. Each algorithm gets {seconds} s, a population of 100 and its "
        f"default settings, in {seeds} runs. Objectives are scaled to the best known front, from all runs.",
        "## Hypervolume",
        study.table("medians").rstrip(),
        "## Spacing",
        "Spacing is on the same scale. Lower is more even, and says nothing of how good a front is.",
        study.table("medians", measure="spacing_normalised").rstrip(),
        "## Fronts",
    )
    made, panels = figure(2, 2, size=(5.6, 4.2))
    panels[-1].remove()
    panels[-1] = made.add_subplot(2, 2, 4, projection="3d")
    for name, ax in zip(problems, panels, strict=True):
        study.plot_fronts(name, ax=ax)
    page.picture("fronts", made, "The median run of each algorithm on each variant")
    page.write()


if __name__ == "__main__":
    main()
