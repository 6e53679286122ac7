"""One module per method. A piecewise-linear one has `impose(model)`, which deals with `model.triangulated`."""

import importlib

from polytri.mip.model import PiecewiseModel


def impose(method: str, model: PiecewiseModel) -> None:
    """Complete the model by the method of this name."""
    importlib.import_module(f"{__name__}.{method.replace('-', '_')}").impose(model)
