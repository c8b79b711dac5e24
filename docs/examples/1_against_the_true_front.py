"""
An algorithm against the true front
===================================

A problem of the suite brings its front with it, so IGD+ means the same in every paper.
"""

from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize

import jrd_pymoo as jrd

problem = jrd.get_problem("wang")
result = minimize(problem, jrd.HDE(pop_size=40), ("n_gen", 30), seed=1)
front = problem.pareto_front()
print(f"IGD+ {IGDPlus(front, zero_to_one=True)(result.F):.4f}, spacing {jrd.spacing(result.F):.1f}")
jrd.plot_front({"HDE": result, "the suite's front": front}, problem=problem)
