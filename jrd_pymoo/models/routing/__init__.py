"""The cost of getting orders from suppliers: delivered by each, or collected by one vehicle on a milk run."""

from .milk_run import MilkRun
from .router import Router, Routing

__all__ = ["MilkRun", "Router", "Routing"]
