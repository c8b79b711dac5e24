"""The example instances. README.md in this folder says where their numbers come from."""

import csv
from importlib.resources import files
from typing import Literal, overload

from ..basics import checks
from ..models.fuzzy import FuzzyInstance
from ..models.instance import build
from ..models.stochastic import StochasticInstance

_EXPERIMENTS = {
    "fuzzy": ((175, 185, 255), 5000),
    "fuzzy-2a": ((4, 10, 16), 3639),
    "fuzzy-2b": ((38, 45, 52), 3912),
    "fuzzy-2c": ((1000, 1060, 1280), 8267),
}
EXAMPLES = (*_EXPERIMENTS, "stochastic")


def _columns(path: str) -> dict[str, list[str | float]]:
    header, *rows = csv.reader(files(__name__).joinpath(path).read_text(encoding="utf-8").splitlines())
    return {
        name: list(cells) if name in ("item", "supplier", "from") else [float(cell) for cell in cells]
        for name, cells in zip(header, zip(*rows, strict=True), strict=True)
    }


@overload
def load_example(name: Literal["stochastic"]) -> StochasticInstance: ...
@overload
def load_example(name: Literal["fuzzy", "fuzzy-2a", "fuzzy-2b", "fuzzy-2c"]) -> FuzzyInstance: ...
@overload
def load_example(name: str) -> FuzzyInstance | StochasticInstance: ...
def load_example(name: str) -> FuzzyInstance | StochasticInstance:
    """An instance by name: "fuzzy", "fuzzy-2a", "fuzzy-2b", "fuzzy-2c" or "stochastic".

    The fuzzy ones are the experiments of Zeng et al. (2014). The stochastic one is patterned on the
    case that Wang et al. (2013) use; its numbers could not be checked against a published table.
    """
    if checks.one_of("the example's name", name, EXAMPLES) in _EXPERIMENTS:
        items = _columns("fuzzy/items.csv")
        major_cost, budget = _EXPERIMENTS[name]
        return build(FuzzyInstance, {"names": items.pop("item"), **items, "major_cost": major_cost, "budget": budget})
    items, suppliers = _columns("stochastic/items.csv"), _columns("stochastic/suppliers.csv")
    matrix = _columns("stochastic/distances.csv")
    network = {
        "supplier_names": suppliers["supplier"],
        "stopover_cost": suppliers["stopover_cost"],
        "distances": list(zip(*(matrix[str(place)] for place in matrix["from"]), strict=True)),
    }
    costs = {"major_cost": 100, "cost_per_distance": 0.5}
    return build(StochasticInstance, {"names": items.pop("item"), **items, **network, **costs})
