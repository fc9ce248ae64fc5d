import json
import os
from pathlib import Path

import numpy as np
import pytest

from dircorr_ros.cli.main import main
from support.published import PUBLISHED


def learn(capsys, *arguments):
    assert main(["learn", *map(str, arguments), "--json"]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.slow
def test_the_participants_lessons_are_reproduced(capsys, shared_data, name):
    (result,) = learn(capsys, name, "--teacher", shared_data / "published_lessons" / f"{name}.csv")
    assert np.array(result["weights"]) == pytest.approx(np.array(PUBLISHED[name]), abs=0.015)
    assert (result["scenario"], result["success"], result["outcome"]) == (name, True, "success")
    assert result["seconds_per_iteration"] > 0
    assert Path(result["lesson"]).is_relative_to(os.environ["XDG_DATA_HOME"])


def test_the_table_has_a_row_for_each_guess(capsys):
    assert main(["learn", "arm_game", "--no-save"]) == 0
    header, first, *rest = capsys.readouterr().out.splitlines()
    assert header.split() == ["k", "q1^2", "q1", "q2^2", "q2", "effort", "presses", "plan"]
    assert first.split()[:6] == ["1", "0.500", "0.000", "0.500", "0.000", "0.250"]
    assert "The last plan clears the obstacle." in rest
    assert not Path(os.environ["XDG_DATA_HOME"]).exists()


@pytest.mark.slow
def test_many_cores_give_the_results_of_one(capsys):
    options = ["pendulum", "--learner", "robust", "--wrong-rate", "0.2", "--iterations", "6"]
    together = learn(capsys, *options, "--runs", 3, "--seed", 5)
    alone = [learn(capsys, *options, "--seed", seed)[0] for seed in (5, 6, 7)]
    assert [(r["seed"], r["weights"]) for r in together] == [(r["seed"], r["weights"]) for r in alone]
    assert together[0]["weights"] != together[1]["weights"]
    assert together[0]["success"] is None


def test_on_the_fly_each_press_of_a_file_is_an_update(capsys, tmp_path):
    (tmp_path / "presses.csv").write_text("Iteration;Step;Key\n3;8;LEFT\n1;30;↓\n1;10;left\n1;10;left")
    (result,) = learn(capsys, "arm_game", "--teacher", tmp_path / "presses.csv", "--online")
    records = [json.loads(line) for line in Path(result["lesson"]).read_text().splitlines()]
    assert [(r["step"], r["key"]) for r in records if r["type"] == "press"] == [
        (10, "left"),
        (10, "left"),
        (30, "down"),
        (8, "left"),
    ]
    assert [r["first_step"] for r in records if r["type"] == "plan"] == [0, 11, 0, 11, 31, 0, 9, 0]


@pytest.mark.parametrize(
    ("arguments", "presses", "message"),
    [
        ("arm_gam", "", "Did you mean arm_game?"),
        ("arm --teacher wather", "", "Did you mean watcher?"),
        ("arm --teacher watcher", "", "needs something to pass or to avoid"),
        ("arm_game --teacher gradient", "", "needs true_weights"),
        ("arm --teacher keyboard", "", "dircorr sim"),
        ("arm --learner mvee", "", "Did you mean mve?"),
        ("arm --iterations 99999", "", "between 1 and 5000"),
        ("arm --wrong-rate 20", "", "between 0 and 1"),
        ("arm --seed -1", "", "seed must be"),
        ("arm --runs 0", "", "--runs must be"),
        ("arm --teacher gone.csv", "", "gone.csv: cannot be read"),
        (
            "arm --teacher p.csv",
            "1,3,up\n2,50,up",
            "p.csv:3: step 50 is not in arm, whose steps run from 0 to 49",
        ),
        ("arm --teacher p.csv", "1,3,lfet", "p.csv:2: 'lfet' is not a key of arm. Did you mean left?"),
        ("arm --teacher p.csv", "0,3,up", "iterations count from 1"),
        ("arm --teacher p.csv", "", "no presses"),
        ("arm --lesson p.csv", "1,3,up", "is not a lesson file"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(
    capsys, tmp_path, monkeypatch, arguments, presses, message
):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text(f"iteration,step,key\n{presses}")
    assert main(["learn", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert not Path(os.environ["XDG_DATA_HOME"]).exists()
