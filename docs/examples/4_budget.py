"""
What budget is safe?
====================

In the fuzzy model, the least budget that some plan keeps with each credibility.
"""

import jrd_pymoo as jrd

front = jrd.solve(jrd.load_example("fuzzy"))
print(f"A credibility of 95% takes a budget of {front.budget_for(0.95):,.0f}.")
jrd.plot_budget_curve(front)
