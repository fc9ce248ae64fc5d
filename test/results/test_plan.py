import pickle
import re
import subprocess
import sys
from copy import deepcopy

import casadi as ca
import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros import InputError, Lesson, Model, Plan, TaughtPlan, load_scenario, load_taught, make_scenario
from dircorr_ros.cli.ros_setup import has_ros
from support import DATA
from support.arms import scenario_in, three_joints

VASE = {"cylinder": {"base": [0, 0.7, 0], "radius": 0.1, "height": 2}}
RULES = [{"speed": 0.3, "near": "vase $1$", "within": 0.8}, {"away_from": "vase $1$", "distance": 0.5}]


@pytest.fixture(scope="module")
def ruled():
    rules = [*RULES, {"tilt": 0.1}, {"below": 1.5}]
    return Lesson(load_scenario("drone_room", {"objects": {"vase $1$": VASE}, "rules": rules})).plan()


@pytest.fixture(scope="module")
def arm(tmp_path_factory):
    return Lesson(scenario_in(tmp_path_factory.mktemp("arm"), three_joints())).plan()


def chart(figure, quantity):
    (axes,) = (axes for axes in figure.axes if axes.get_ylabel().startswith(quantity))
    return {" ".join(line.get_label().split()): line for line in axes.lines}


def test_a_lessons_plan_and_a_taught_one_have_the_same_results(stored):
    path = stored(1)
    with Lesson(path) as lesson:
        plans = lesson.plan(), load_taught(path).plan()
        assert lesson.plan() is plans[0]
    for plan in plans:
        assert isinstance(plan, Plan) and isinstance(plan, TaughtPlan)
        assert (plan.success, plan.verdict, plan.joint_names) == (True, "passes the gate", ())
        assert plan.times == pytest.approx(np.linspace(0, 8, 81))
        assert repr(plan) == "<Plan of 80 steps in 8.0 s that passes the gate>"
    missing = Lesson("mambo_gate").plan()
    assert missing.success is False and missing.verdict.startswith("misses")


def test_the_charts_show_what_the_path_does_and_where_each_rule_holds(ruled):
    figure = ruled.plot(views=False)
    speed, limit = list(chart(figure, "speed").values())[:2]
    hops = np.linalg.norm(np.diff(ruled.path, axis=0), axis=1) / ruled.dt
    assert np.interp(ruled.times[:-1] + ruled.dt / 2, *speed.get_data()) == pytest.approx(hops)

    distances = np.linalg.norm(ruled.path[:, :2] - [0, 0.7], axis=1) - 0.1
    assert limit.get_label().startswith("slows to 0.3 m/s")
    assert np.array_equal(limit.get_ydata()[::8], np.where(distances < 0.8, 0.3, np.nan), equal_nan=True)
    assert 0 < (distances < 0.8).mean() < 1

    clearance = chart(figure, "clearance")
    assert clearance["to the vase $1$"].get_ydata()[::8] == pytest.approx(distances)
    assert clearance["whole robot, to the nearest solid"].get_ydata()[::8] == pytest.approx(distances - 0.09)
    assert set(clearance["keeps 0.5 m from the vase $1$"].get_ydata()) == {0.5}
    assert chart(figure, "tilt")["tilts by at most 5.7°"].get_ydata() == pytest.approx(np.degrees(0.1))
    assert set(chart(figure, "height")["stays below 1.5 m"].get_ydata()) == {1.5}


def test_a_plot_names_the_objects_in_every_view_under_a_short_title(ruled):
    figure = ruled.plot(charts=False)
    assert [any(text.get_text() == "vase $1$" for text in axes.texts) for axes in figure.axes] == [True] * 3
    assert figure.texts[0].get_text() == "drone_room: the plan clears vase $1$ and keeps every rule"
    gates = [{"center": [x, 0.6, 1.5], "width": 0.6, "height": 0.6} for x in (-1, 0, 1)]
    failing = Lesson(load_scenario("drone_room", {"gates": gates})).plan()
    assert len(failing.plot().texts[0].get_text()) <= 70 < len(failing.verdict)


def test_an_arm_is_drawn_at_five_moments_that_hold_its_base_and_its_hand(arm):
    above = arm.plot(charts=False).axes[0]
    silhouettes = [patch.get_path() for patch in above.patches]
    assert len(silhouettes) == 5 and all(each.contains_point((0, 0)) for each in silhouettes)
    assert [each.contains_point(0.95 * arm.path[0, :2]) for each in silhouettes] == [True] + [False] * 4
    assert silhouettes[-1].contains_point(0.95 * arm.path[-1, :2])


@pytest.mark.slow
def test_a_plot_is_saved_for_a_paper_and_leaves_matplotlib_as_it_was(ruled, tmp_path):
    import matplotlib

    before = dict(matplotlib.rcParams)
    ruled.plot(tmp_path / "plan.PDF").savefig(tmp_path / "later.svg")
    assert dict(matplotlib.rcParams) == before
    document = (tmp_path / "plan.PDF").read_bytes()
    assert document.startswith(b"%PDF") and b"/Type3" not in document and b"/FontFile2" in document
    assert ">vase $1$<" in (tmp_path / "later.svg").read_text()
    for name, cause in (("plan.jpeg", "must end in one of .pdf"), ("missing/plan.pdf", "cannot be written")):
        with pytest.raises(InputError, match=cause):
            ruled.plot(tmp_path / name)
    with pytest.raises(InputError, match="nothing to plot"):
        ruled.plot(views=False, charts=False)


def test_a_plan_of_a_model_in_hand_can_be_pickled_and_one_built_by_a_program_can_be_plotted():
    place, velocity, force = (ca.SX.sym(name, 2) for name in "pvf")
    puck = Model(
        state=[place, velocity], inputs=force, dynamics=[velocity, force], start=[0] * 4, position=place,
        keys={"left": [0, 1]}, final_cost=100 * ca.sumsqr(place - ca.DM([3, 0])),
    )  # fmt: skip
    plan = Lesson(make_scenario(puck, dt=0.1, steps=20, features={"y": [-1, 1], "effort": 1})).plan()
    built = Plan(plan.weights, plan.dt, plan.states, plan.inputs, plan.path)
    for twin in (pickle.loads(pickle.dumps(plan)), deepcopy(plan), built):
        above, _speed = twin.plot().axes
        assert above.lines[-1].get_xydata() == pytest.approx(plan.path[:, :2])


@pytest.mark.skipif(not has_ros(), reason="ROS TESTS SKIPPED: this computer has no ROS messages")
def test_a_joint_trajectory_follows_the_plan_as_smoothly_between_its_points(arm, ruled):
    message = arm.to_joint_trajectory()
    assert message.joint_names == ["Waist", "shoulder", "elbow"] == list(arm.joint_names)
    times = [point.time_from_start.sec + 1e-9 * point.time_from_start.nanosec for point in message.points]
    positions, velocities = np.array([[each.positions, each.velocities] for each in message.points]).swapaxes(
        0, 1
    )
    assert times == pytest.approx(arm.times) and np.array_equal(positions, arm.states[:, :3])
    assert not velocities[[0, -1]].any()  # or a controller refuses it

    spline = CubicHermiteSpline(times, positions, velocities)  # as a controller joins the points
    accelerations = spline(np.linspace(times[2], times[-2], 1000), 2)
    assert np.abs(accelerations).max() < 1.2 * np.abs(arm.inputs).max()
    with pytest.raises(InputError, match="only the plan of an arm"):
        ruled.to_joint_trajectory()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["lesson_arm_tasks", "lesson_format_1", "lesson_format_4", "lesson_format_5"]
)
def test_what_was_taught_plans_the_same_in_another_process(name, tmp_path):
    """Solved afresh, the second task of the arm's lesson would go through the crate."""
    taught = load_taught(DATA / f"{name}.jsonl")
    program = (
        "import pickle, sys; taught = pickle.load(sys.stdin.buffer);"
        "plans = [taught.plan(each.start, each.target) for each in taught.scenario.tasks];"
        "pickle.dump(plans, sys.stdout.buffer)"
    )
    answer = subprocess.check_output(
        [sys.executable, "-c", program], input=pickle.dumps(taught), cwd=tmp_path
    )
    for task, theirs in zip(taught.scenario.tasks, pickle.loads(answer), strict=True):
        ours = taught.plan(task.start, task.target)
        assert theirs.states == pytest.approx(ours.states, abs=1e-9)
        assert (theirs.verdict, theirs.warnings) == (ours.verdict, ours.warnings)


@pytest.mark.slow
def test_a_notebook_shows_plans_and_lessons_as_text_and_picture_and_changes_nothing(tmp_path):
    rules = [{"away_from": "<b>vase", "distance": 0.5}]
    scenario = load_scenario("drone_room", {"objects": {"<b>vase": VASE}, "rules": rules})
    with Lesson(scenario, path=tmp_path / "a.jsonl") as lesson:
        before = (tmp_path / "a.jsonl").read_bytes()
        pages = [lesson._repr_html_()]
        assert (tmp_path / "a.jsonl").read_bytes() == before
        pages.append(lesson.plan()._repr_html_())
        assert repr(lesson) == "<Lesson on drone_room, at iteration 1, with 0 presses>"
    pages += [load_taught(tmp_path / "a.jsonl")._repr_html_()]
    for page in pages:
        assert "clears &lt;b&gt;vase" in page and re.search('<img src="data:image/png;base64,iVBOR', page)
    assert ["0.5 m from the &lt;b&gt;vase" in page for page in pages] == [True, False, True]
