import json

import pytest

from lsbench.cli.main import main


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    """Run `lsbench report` beside a small runs.csv; gives the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "runs.csv").write_text("Instance;a;[red]b\nx;100;101\ny;200;204\nz;50;53,0\n")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["report", *arguments])
        return stop.value.code, *capsys.readouterr()

    return run


def test_json_is_all_that_is_printed(report, tmp_path):
    status, out, _ = report("runs.csv", "--out", "new/report", "--json")
    result = json.loads(out)
    assert status == 0
    assert [(a["name"], a["mean_rpd"]) for a in result["algorithms"]] == [("a", 0), ("[red]b", 3)]
    half = 4.302653 * (7 / 3) ** 0.5 / 2
    best = result["algorithms"][0]
    assert (best["lsd_low"], best["lsd_high"]) == pytest.approx((-half, half))
    assert result["anova"][0]["source"] == "algorithm"
    assert result["anova"][0]["f"] == pytest.approx(27 / 7)
    assert "lsbench report runs.csv --out new/report" in (
        tmp_path / "new/report/report.html"
    ).read_text("utf-8")


def test_a_folder_with_only_a_table_is_read_against_best_known_values(report, tmp_path):
    (tmp_path / "runs.csv").write_text("instance,algorithm,objective\nx,[red]b,110\n")
    (tmp_path / "bounds.csv").write_text("file,lower,upper\nset/x.fjs,90,100\n")
    status, out, _ = report(".", "--best-known", "bounds.csv")
    assert status == 0
    assert "[red]b" in out
    assert "Its mean RPD is 10.00%" in out
    assert (tmp_path / "report.html").is_file()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: cannot read it"),
        (["runs.csv", "--out", "runs.csv"], "is not a folder"),
        (["runs.csv", "--alpha", "95"], "alpha: got 95"),
        (["runs.csv", "--decimal", "dot"], "--decimal"),
        (["runs.csv", "--column", "cost"], "KIND=HEADING"),
        (["runs.csv", "--pool", "islands"], "unknown column 'islands'"),
        (["runs.csv", "--best-known", "runs.csv"], "no column for best"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(report, tmp_path, arguments, message):
    status, out, error = report(*arguments)
    assert (status, out) == (2, "")
    assert message in error
    assert [path.name for path in tmp_path.iterdir()] == ["runs.csv"]
