"""`polytri table`."""


def test_the_command_saves_each_format(cli, tmp_path):
    files = [tmp_path / f"growth{suffix}" for suffix in (".tex", ".md", ".csv")]
    result = cli("table", "growth", "--quick", "--json", *(f"--output={file}" for file in files))
    assert [row["facets"] for row in result.json["rows"] if row["source"] == "stand-in"] == [18, 47, 90]
    assert all("670" in file.read_text() for file in files)
    assert cli("table", "one", "-o", tmp_path / "one.doc").code == 2
