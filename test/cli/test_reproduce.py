import csv

import pytest

from dircorr_ros.cli.main import main


@pytest.mark.slow
def test_one_command_makes_every_plot_and_the_table(tmp_path, capsys):
    assert main(["reproduce", str(tmp_path / "new"), "--runs", "1"]) == 0
    for name in ("convergence", "baseline", "lessons", "cuts"):
        assert (tmp_path / "new" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((tmp_path / "new/results.csv").read_text().splitlines()))
    verdicts = {row["quantity"]: row["verdict"] for row in rows}
    assert {row["verdict"] for row in rows if row["experiment"] == "Convergence"} == {"agrees"}
    assert (
        verdicts["directional: median ‖θ−θ*‖² at K"] == verdicts["θ* stays in the search space"] == "agrees"
    )
    assert verdicts["quadrotor_game: weight of y at k = 4"] == "DIFFERS"
    agreeing = sum(row["verdict"] == "agrees" for row in rows)
    assert f"{agreeing} of {len(rows)} results agree" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--runs", "0"], "--runs must be"), (["--seed", "-1"], "--seed must be"), (["file"], "cannot be made")],
)
def test_bad_input_is_refused_before_any_work(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(["reproduce", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
