"""Proven bands: for any cell of an arc, a few points whose convex hull holds every true state in the cell.

The proofs are in docs/refinement.md. They are evaluated in floats, whose rounding lies far below the LP
solver's tolerance.
"""

from polytri.gas.network import Arc, Network, Pipe, Resistor, Station
from polytri.piecewise.bands.cell import Band
from polytri.piecewise.bands.pipes import PipeBand
from polytri.piecewise.bands.resistors import ResistorBand
from polytri.piecewise.bands.stations import StationBand


def band_of(network: Network, arc: Arc) -> Band:
    """The band of an arc that has a nonlinear law."""
    if isinstance(arc, Pipe):
        return PipeBand(network, arc)
    if isinstance(arc, Station):
        return StationBand(network.gas, arc)
    assert isinstance(arc, Resistor)
    return ResistorBand(network.gas, arc)
