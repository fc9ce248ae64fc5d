import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dircorr_ros import InputError, load_scenario
from dircorr_ros.scenarios.layers import built_in_scenarios
from dircorr_ros.teaching.engine import LessonEngine

CLEAN = """extends: mambo_gate
steps: 60
dt: 0.1
gate: {center: [0, -0.4, 1.1]}
features:
  y: [-1, 1]
  x*y: 0.001
keys:
  n: down
"""
LAUGHS = "steps: &a [1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{name}: &{name} [{', '.join([f'*{before}'] * 9)}]\n"
    for before, name in zip("abcdefg", "bcdefgh", strict=True)
)


def load(folder, content):
    (folder / "lab.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(folder / "lab.yaml")


@pytest.mark.slow
def test_there_are_seven_scenarios_and_each_has_a_first_plan():
    papers, ours = {"pendulum", "arm", "arm_game", "quadrotor_game"}, {"mambo_gate", "drone_room"}
    learners = dict.fromkeys(papers, "mve") | dict.fromkeys(ours, "robust") | {"cup": "rules"}
    assert set(built_in_scenarios()) == set(learners)
    for name in built_in_scenarios():
        lesson = LessonEngine(load_scenario(name))
        assert lesson.plan().path[0] == pytest.approx(lesson.header.start)
        assert bool(lesson.verdict.success) == (name == "cup")  # which knows all that is in its way
        assert lesson.header.learner == learners[name]


def test_extends_changes_only_what_is_written(tmp_path):
    scenario = load(tmp_path, CLEAN)
    (gate,) = scenario.world.gates
    assert (scenario.name, scenario.steps, gate.center[1], gate.width) == ("lab", 60, -0.4, 0.6)
    assert scenario.feature_names == ("x^2", "x", "y^2", "y", "z^2", "z", "effort", "x*y")
    assert scenario.bounds.upper.tolist() == [0.2, 1, 2, 1, 2, 2, 9, 0.001]
    assert scenario.controls.direction("n", scenario.problem.start).tolist() == [-1] * 4

    (tmp_path / "below").mkdir()
    child = load(tmp_path / "below", "extends: ../lab.yaml\ngates: []\nfeatures: {x: null}")
    assert (child.steps, child.world.gates, "x" in child.feature_names) == (60, (), False)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        f"# Zoë's Übung\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("\n", " \t\r\n"),
        f"# 実験室の設定\n{CLEAN}".encode("cp932"),
        CLEAN.upper(),
        CLEAN.replace("60", "60.0").replace("0.001", "1e-3").replace("dt: 0.1", "dt:\t0,1"),
        CLEAN.replace("x*y", "x * y").replace("steps:", "steps :").replace("60", "'60'"),
    ],
)
def test_a_scenario_reads_the_same_however_it_was_typed(tmp_path, content):
    assert load(tmp_path, content).to_settings(spelt_out=True) == load(tmp_path, CLEAN).to_settings(
        spelt_out=True
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("gate: {widht: 1}", r"lab.yaml:2: gate.widht is not a setting. Did you mean gate.width\?"),
        ("steps: 60\nSteps: 70", "lab.yaml:3: steps is already set at .*lab.yaml:2"),
        (
            "features:\n  y: [2, -2]",
            r"lab.yaml:3: features.y has its bounds the wrong way round. Write \[-2, 2\]",
        ),
        ("features:\n  efort: 1", r"lab.yaml:3: features.efort cannot be used: .* Did you mean effort\?"),
        ("features:\n  final effort: 1", "may depend only on the state"),
        ("gate: {width: 0,6, height: 0,6}", "write decimals with a point"),
        ("gate: {center: [0,0, 0,5, 1,2]}", "needs 3 numbers, not 6. .* with a point"),
        ("gate: {width: 0.3}", "gate is too small"),
        ("gate: {center: [0, 0, 1], width: 1, height: 1}\ngates: []", "gate and gates are both set"),
        ("steps: 100000", "steps must be between 2 and 2000"),
        ("steps: 2,000", "could be 2 or 2000"),
        ("steps:", "steps must be a number"),
        ("dt: .nan", "dt must be a number"),
        ("start: [-9, 0, 1]", "lab.yaml:2: start lies outside the fence"),
        ("keys: {y: up}", "lab.yaml:2: keys.y cannot be used: the key y is taken: it means accept"),
        ("keys: {on: up}", "'on' is not a key"),
        ("keys: {n: [1, 2]}", "keys.n needs 4 numbers"),
        ("learner: robst", r"Did you mean robust\?"),
        ("model: mambu", r"lab.yaml:2: model cannot be used: .* Did you mean mambo\?"),
        ("model: no_such_module:make", "No module named 'no_such_module'"),
        ("true_weights: [1]", "needs 7 numbers"),
        ("obstacles: [{ball: {}}]", "obstacles.ball is not a setting"),
        ("gate:\n\twidth: 1", "lab.yaml:3: .* Indent with spaces"),
        ("steps: &a [*a]", "circular"),
        pytest.param("steps: " + "[" * 50_000, "nested more than 12 deep", id="deep"),
        pytest.param("#" * 5_100_000, "larger than the limit", id="large"),
        pytest.param(LAUGHS, "more than 50,000 values", id="aliases"),
        pytest.param(
            "features:\n" + "".join(f"  f{n}: 1\n" for n in range(99)), "1 and 100 features", id="wide"
        ),
    ],
)
@pytest.mark.slow
def test_what_is_wrong_is_refused_with_its_line_and_a_hint(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        _ = load(tmp_path, f"extends: mambo_gate\n{content}\n").problem


def test_a_misspelt_model_is_named_when_dt_is_left_out(tmp_path):
    with pytest.raises(InputError, match=r"needs the setting dt, which only model: urdf .* not 'urfd'"):
        load(tmp_path, "model: urfd")


def test_circular_and_missing_scenarios(tmp_path):
    (tmp_path / "other.yaml").write_text("extends: lab.yaml")
    with pytest.raises(InputError, match=r"circular: lab.yaml -> other.yaml -> lab.yaml"):
        load(tmp_path, "extends: other.yaml")
    with pytest.raises(InputError, match=r"lab.yaml:1: extends .* Did you mean arm_game\?"):
        load(tmp_path, "extends: arm_gmae")
    with pytest.raises(InputError, match=r"lab.yaml:1: extends .* name is empty. .* drone_room"):
        load(tmp_path, "extends:")


def test_a_model_may_come_from_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "lab_robots.py").write_text(
        "from dircorr_ros.robots.paper.two_link_arm import two_link_arm as make"
    )
    (info := tmp_path / "lab_robots-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: lab_robots\nVersion: 1.0")
    (info / "entry_points.txt").write_text("[dircorr_ros.models]\nlab_arm = lab_robots:make")
    monkeypatch.syspath_prepend(tmp_path)
    assert load(tmp_path, "extends: arm\nmodel: lab_arm").problem.n_inputs == 2


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 6), st.text("[]{}:,&*!|>'\"\\\n -?~0e.\x00\x85", max_size=5)
)
@pytest.mark.slow
def test_damage_raises_nothing_but_input_errors(tmp_path_factory, at, removed, damage):
    with contextlib.suppress(InputError):
        assert load(tmp_path_factory.getbasetemp(), CLEAN[:at] + damage + CLEAN[at + removed :]).robot.flown
