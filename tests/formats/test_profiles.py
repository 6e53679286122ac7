"""Profiles, however they were saved; and a day from the command line."""

import datetime
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import polytri
from polytri import plots

NETWORK = polytri.stand_in_network()
FACTORS = [0.9, 1.125, 1.0]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def day(text, encoding="utf-8", **options):
    Path("day.csv").write_text(text, encoding)
    return polytri.over_time(NETWORK, "day.csv", **options)


def is_usual(found):
    return (found.profile.hours, found.profile.begin, found.profile.factors) == ([6, 20, 24], 0, {"exits": FACTORS})


@pytest.mark.parametrize(
    "text",
    [
        "hour,exits\n6,0.9\n20,1.125\n24,1\n",
        "Winter\n\n Hour ; EXITS ; note\r\n06:00;0,9;night\r\n20:00;1,125;\r\n24:00;1;\r\n;;\r\n",
        "time\texits\n6:00:00 AM\t90%\n8:00:00 PM\t112.5 %\n12:00:00 AM\t100%\n",
        ",hour,exits\n0,06:00:00,0.9\n1,20:00:00,1.125\n2,00:00:00,1\n",
        "exits,hour (h)\n0.9,6 h\n1.125,20 h\n1,24 h\n",
        "time,exits\n2026-01-05 06:00,0.9\n2026-01-05T20:00:00,1.125\n2026-01-06 00:00,1\n",
        "Zeit;exits\n05.01.2026 06:00;0,9\n05.01.2026 20:00;1,125\n06.01.2026 00:00;1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_reads_the_same(text, encoding):
    assert is_usual(day(text, encoding))


def test_a_bad_cell_of_a_frame_is_named_by_its_row_and_column():
    with pytest.raises(polytri.InputError, match=r"^the profile: row '1', column 'exits': 'x' is not a number"):
        polytri.over_time(NETWORK, {"hour": [12, 24], "exits": [1, "x"]})


def test_workbooks_and_frames_read_the_same():
    for midnight in (datetime.time(0), datetime.timedelta(days=1), datetime.datetime(1900, 1, 1)):
        book = openpyxl.Workbook()
        for row in [("hour", "exits"), *zip([datetime.time(6), datetime.time(20), midnight], FACTORS, strict=True)]:
            book.active.append(row)
        book.save("day.xlsx")
        assert is_usual(polytri.over_time(NETWORK, "day.xlsx"))
    frame, durations = pd.DataFrame({"hour": [6, 20, 24], "exits": FACTORS}), pd.to_timedelta([6, 20, 24], "h")
    indexed = frame.set_index("hour")
    by_time = [indexed.set_axis(durations), indexed.set_axis(pd.Timestamp("2026-01-05") + durations)]
    for table in (frame, indexed, indexed.exits, frame.assign(hour=durations), frame.iloc[[0, 1, 2]], *by_time):
        assert is_usual(polytri.over_time(NETWORK, table))


def test_where_the_day_begins():
    assert day("hour,exits\n12:00,1\n22:00,1\n06:00,1\n").profile.seconds == [6 * 3600, 10 * 3600, 8 * 3600]
    with pytest.warns(polytri.DataWarning, match="as long as the others"):
        assert day("hour,exits\n0,1\n8,1\n16,1\n").profile.seconds == [8 * 3600] * 3
    with pytest.warns(polytri.DataWarning, match="only marks the beginning"):
        assert is_usual(day("hour,exits\n0,1\n6,0.9\n20,1.125\n24,1\n"))


def test_a_node_overrides_its_group_and_the_entries_balance():
    supplies = day("hour,exits,city\n6,0,2\n24,0,1\n").supplies
    city = NETWORK.nodes["city"].supply.low
    assert [supply.low for supply in supplies["city"]] == [2 * city, city]
    assert [supply.low for supply in supplies["source"]] == pytest.approx([-1.25 * city] * 2)
    with pytest.warns(polytri.DataWarning, match="scaled by 1.0005"):
        day("hour,exits,entries\n12,1.001,1\n24,1,1\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hour,exits,entries\n12,1.2,1\n24,1,1\n", "does not balance: the entries bring 1,766.4 t less .* 20.44 kg/s"),
        ("hour,exits\n", "no steps"),
        ("step,exits\n1,1\n", "no column is called hour"),
        ("hour,exit\n1,1\n", "did you mean exits"),
        ("hour,exits,Exits\n1,1,1\n", "two columns"),
        ("hour,exits\n2,1\n1,1\n", "line 3, column 1: '1' is not after"),
        ("hour,exits\n0,1\n1,1\n5,1\n", "none ends at 0"),
        ("hour,exits\nnoon,1\n", "'noon' is no time"),
        ("hour,exits\n1,1\n2,\n", "line 3, column 2: the cell is empty"),
        ("hour,exits\n1,\n2,\n", "line 2, column 2: the cell is empty"),
        ("hour,exits\n1,high\n2,low\n", "'high' is not a number"),
        ("hour,exits\n1,-1\n", "is no factor"),
    ],
)
def test_a_bad_profile_is_named(text, message):
    with pytest.raises(polytri.InputError, match=f"^day.csv: .*{message}"):
        day(text)


def test_a_bad_start_is_named():
    with pytest.raises(polytri.InputError, match="the start: the pressure at n1 is missing"):
        day("hour,exits\n1,1\n", start={"source": 55})


def test_the_command_solves_draws_and_goes_on_from_its_own_answer(cli):
    Path("day.csv").write_text("hour,exits\n06:00,0.95\n12:00,1.05\n")
    solve = ("solve", "--profile", "day.csv", "--gap", "1e9")
    printed = cli(*solve, "-o", "first.json", "-o", "arcs.csv", "--node-csv", "nodes.csv").out
    first = json.loads(Path("first.json").read_text())
    assert "MW in the mean" in printed
    assert first["hours"] == [6, 12]
    assert sum(map(sum, first["schedule"]["power"].values())) / 2 == pytest.approx(first["objective"])
    assert list(pd.read_csv("nodes.csv").query("node == 'city'").supply) == first["schedule"]["supply"]["city"]
    assert len(pd.read_csv("arcs.csv")) == 2 * len(NETWORK.arcs)
    second = cli(*solve, "--start", "first.json", "--json").json
    assert second["pressure"]["n1@0"] == pytest.approx(first["schedule"]["pressure"]["n1"][-1])
    assert "give --profile" in cli("solve", "--max-pipe-km", 10).err


def test_the_picture_shows_the_schedule():
    solution = polytri.solve(day("hour,exits\n6,0.95\n12,1.05\n"), gap=1e9)
    panels = plots.plot_day(solution).figure.axes
    lines = {line.get_gid(): list(line.get_ydata()[1:]) for panel in panels for line in panel.get_lines()}
    assert lines["C1"] == list(solution.to_pandas("power").C1)
    assert lines["city"] == solution.schedule.pressure["city"]
    with pytest.raises(polytri.InputError, match="no solution of a day"):
        plots.plot_day(NETWORK)
