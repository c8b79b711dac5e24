"""
Choosing a plan for a fill rate
===============================

The plan orders on whole weeks, and its cost is proved to be close to the least.
"""

import jrd_pymoo as jrd

front = jrd.solve(jrd.load_example("stochastic"), cycle_times="weeks")
plan = front.pick(fill_rate=0.99)
print("\n".join(plan.headline()))
print(f"No plan that serves as well is more than {front.gap_of(plan):.3%} cheaper.")
jrd.plot_front(front, chosen=plan)
