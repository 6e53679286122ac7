"""`polytri plot`."""

import matplotlib.pyplot as plt
import pytest

from helpers import CASES


@pytest.mark.parametrize(
    ("arguments", "suffix", "start"),
    [
        ([CASES / "stand-in-1.json", "--vertex", 3], "png", b"\x89PNG"),
        ([CASES / "empty.json", "--kind", "projection"], "svg", b"<?xml"),
        (["--kind", "surface"], "pdf", b"%PDF"),
    ],
)
def test_plot_command(cli, tmp_path, arguments, suffix, start):
    assert cli("plot", *arguments, "-o", tmp_path / f"p.{suffix}").code == 0
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)
    plt.close("all")
