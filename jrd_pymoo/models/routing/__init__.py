"""The cost of getting orders from suppliers: delivered by each, or collected on a milk run."""

from .fleet import Fleet
from .milk_run import MilkRun
from .router import Router, Routing

__all__ = ["Fleet", "MilkRun", "Router", "Routing"]
