"""
MOEA/D, which takes no constraints
==================================

``Unconstrained`` gives it the same front. Its weights make up for the objectives' different scales, and a wide
mutation lets whole genes move.
"""

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import jrd_pymoo as jrd

problem = jrd.Unconstrained(jrd.get_problem("wang"))
front = problem.pareto_front()
weights = get_reference_directions("das-dennis", 2, n_partitions=29).clip(min=1e-3) / np.ptp(front, axis=0)
algorithm = ParallelMOEAD(weights, n_neighbors=10, sampling=jrd.JRDSampling(), mutation=PM(eta=5))
result = minimize(problem, algorithm, ("n_gen", 100), seed=1)
jrd.plot_front({"MOEA/D": result.F, "the suite's front": front}, problem=problem.problem)
