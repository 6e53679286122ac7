"""A user's model with free variables, in SCIP and in Pyomo."""

import pyscipopt
import pytest

pyo = pytest.importorskip("pyomo.environ")


class Scip:
    def __init__(self, size):
        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.model.setParam("separating/maxroundsroot", 5)  # SCIP's own cuts can take seconds on these small models
        self.variables = [self.model.addVar(lb=None) for _ in range(size)]

    def add(self, row):
        self.model.addCons(row)

    def maximum(self, objective):
        """The optimum and its point, or None."""
        self.model.setObjective(pyscipopt.quicksum(map(lambda c, x: c * x, objective, self.variables)), "maximize")
        self.model.optimize()
        if self.model.getStatus() != "optimal":
            return None
        return self.model.getObjVal(), [self.model.getVal(x) for x in self.variables]


class Pyomo:
    def __init__(self, size):
        self.model = pyo.ConcreteModel()
        self.model.x = pyo.Var(range(size))
        self.model.own = pyo.ConstraintList()
        self.variables = list(self.model.x.values())

    def add(self, row):
        self.model.own.add(row)

    def maximum(self, objective):
        self.model.goal = pyo.Objective(expr=sum(map(lambda c, x: c * x, objective, self.variables)), sense="maximize")
        result = pyo.SolverFactory("appsi_highs").solve(self.model, load_solutions=False)
        if not pyo.check_optimal_termination(result):
            return None
        self.model.solutions.load_from(result)
        return pyo.value(self.model.goal), [x.value for x in self.variables]
