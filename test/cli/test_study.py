"""``dircorr study``: its actions, and a participant's lessons over the real nodes."""

import csv
import re
import signal
from random import Random

import pytest

from dircorr_ros.cli.main import main
from dircorr_ros.cli.study import lesson_graph
from dircorr_ros.research.study.design import schedule
from dircorr_ros.research.study.folder import Study
from dircorr_ros.research.study.rules import Result

TELLING = re.compile(r"magnitude|directional|mve|weights|search space", re.IGNORECASE)


@pytest.mark.slow
def test_a_dry_run_says_so_in_every_output_and_takes_no_real_participant(tmp_path, capsys):
    assert main(["study", "dry-run", str(tmp_path), "--participants", "1"]) == 0
    assert capsys.readouterr().out.startswith("SIMULATED")
    names = sorted(path.name for path in (tmp_path / "results").iterdir())
    assert names == [
        f"simulated-{name}" for name in ("lessons.csv", "outcomes.png", "participants.csv", "tests.csv")
    ]
    tables = [
        list(csv.DictReader(path.read_text().splitlines())) for path in sorted(tmp_path.glob("*/*.csv"))
    ]
    assert [len(rows) for rows in tables] == [24, 6, 6]
    assert {row["source"] for rows in tables for row in rows} == {"simulated"}
    assert "unfinished" not in {row["outcome"] for row in tables[0]}

    assert main(["study", "status", str(tmp_path)]) == 0
    assert "SIMULATED-01: 24 of 24" in capsys.readouterr().out
    assert main(["study", "play", str(tmp_path), "P01"]) == 2
    assert "is a dry run" in capsys.readouterr().err
    assert len(Study(tmp_path).participants()) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("paly FOLDER P01", "Did you mean play?"),
        ("play FOLDER", "needs a code for the participant"),
        ("play FOLDER ../P01", "cannot name a participant"),
        ("play FOLDER P01 --seed 0", "--seed is an option of dry-run"),
        ("analyze FOLDER", "holds no study"),
        ("status FOLDER P01", "nothing after it"),
        ("dry-run FOLDER --participants 0", "between 1 and"),
    ],
)
def test_bad_input_names_its_cause_and_makes_nothing(tmp_path, capsys, arguments, cause):
    assert (
        main(["study", *(str(tmp_path / "s") if word == "FOLDER" else word for word in arguments.split())])
        == 2
    )
    assert cause in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_the_nodes_are_started_alike_for_both_methods(tmp_path):
    study = Study.begin(tmp_path, simulated=False)
    one, other = (lesson_graph(study, "P", schedule(order)[0], browser=False) for order in (0, 1))
    assert one == other
    assert one.nodes["web"]["blind"]


@pytest.mark.ros
def test_a_participant_loses_a_lesson_is_interrupted_and_wins_the_last(tmp_path, processes, probe):
    from dircorr_ros import msg

    study = Study.begin(tmp_path / "s", simulated=False)
    study.enrol("P01", Random(0))
    lost, won = [
        slot
        for slot in study.schedule("P01")
        if (slot.game, slot.method) == ("quadrotor_game", "directional")
    ][-2:]
    for slot in set(study.schedule("P01")) - {lost, won}:
        with study.lesson("P01", slot) as lesson:
            lesson.end("unsolvable")

    def opened(slot):
        return probe.latest(
            msg.LessonState, lambda now: slot.name in now.path and now.settled and not now.outcome, 60
        )

    def press(slot, step, key):
        before = probe.latest(msg.LessonState, lambda now: slot.name in now.path)
        correction = msg.Correction(id=f"press{before.presses}", plan_id=before.plan_id, step=step, key=key)
        probe.latest(msg.LessonState, lambda now: now.presses > before.presses or probe.publish(correction))

    with study.lesson("P01", lost) as lesson:
        for _ in range(14):
            lesson.press(5, "down")
    first = processes.dircorr("study", "play", study.folder, "p01", "--no-browser")
    opened(lost)
    press(lost, 5, "down")
    first.wait_for("No success after 15 presses", 60)

    opened(won)
    press(won, 20, "s")
    first.send_signal(signal.SIGINT)
    assert first.wait(60) == 130
    assert "Paused" in first.out
    assert study.result("P01", won) == Result(None, 1)

    second = processes.dircorr("study", "play", study.folder, "P01", "--no-browser")
    opened(won)
    press(won, 17, "up")
    plan_id = probe.latest(msg.LessonState, lambda now: now.success == now.SUCCEEDS).plan_id
    fly = msg.Command(action=msg.Command.FLY, plan_id=plan_id)
    probe.latest(msg.ExecutionState, lambda robot: robot.plan_id == plan_id or probe.publish(fly))
    assert second.wait(60) == 0
    assert probe.watch(msg.ExecutionState)[-1].progress == 1
    assert "Success after 2 presses" in second.out
    assert "played every lesson" in second.out

    shown = (first.out + first.err + second.out + second.err).replace(str(tmp_path), "")
    assert not TELLING.search(re.sub(r"http://\S+", "", shown))
    assert not processes.alive()
