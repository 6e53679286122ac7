"""The relaxation of a partition in SCIP, where each arc's state lies in the band of one of its pieces."""

from pyscipopt import SCIP_PARAMSETTING

from polytri.mip.model import NetworkModel
from polytri.mip.scip import Run
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxation import Relaxation, RelaxedState


class CellModel(NetworkModel):
    """The settings' method chooses how the choice of a piece is encoded."""

    def __init__(self, run: Run, partition: Partition) -> None:
        self._relaxation = Relaxation(partition)
        self._relaxation.choose_pieces(run.settings.method)
        super().__init__(run, self._relaxation)
        # These models are small and solved once, and true states come from elsewhere: neither of the two pays.
        self.scip.setPresolve(SCIP_PARAMSETTING.OFF)
        self.scip.setHeuristics(SCIP_PARAMSETTING.OFF)

    def relaxed_state(self) -> RelaxedState:
        """The best solution. SCIP must have found one."""
        return self._relaxation.state(self.values(self.variables))

    def states(self) -> dict[str, str]:
        return {name: mode.state for name, mode in self.relaxed_state().modes.items()}
