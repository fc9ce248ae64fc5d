import argparse
import itertools

import pytest
from rcl_interfaces.srv import ListParameters

from dircorr_ros.cli import fly, graph, sim
from dircorr_ros.cli.node import NODES, node_command, ros_arguments
from dircorr_ros.cli.study import lesson_graph
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.sim.radio import free_port
from dircorr_ros.files.folders import data_dir
from dircorr_ros.nodes.adapters.parameters import ROS_OWN, GivenParameters, one_slip_apart
from support import DATA

LESSON = DATA / "lesson_format_1.jsonl"
DECLARED = ["drone", "pose_yaw", "speed", "iterations", "use_sim_time"]


def section(name, *lines):
    return f"{name}:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in lines)


@pytest.fixture
def check(tmp_path):
    def check(given, node):
        words = given.split()
        if "ros__parameters" in given:
            (tmp_path / "lab.yaml").write_text(given)
            words = ["--params-file", str(tmp_path / "lab.yaml")]
        return GivenParameters(["--ros-args", *words], node, "bridge").refuse_unknown(DECLARED)

    return check


@pytest.mark.parametrize(
    ("given", "node", "said"),
    [
        ("-p pose_jaw:=1.57", "/bridge", "pose_jaw is not a parameter of bridge. Did you mean pose_yaw?"),
        ("--param colour:=a:=b", "/bridge", "colour is not a parameter of bridge. Choose from: drone, "),
        ("-p pose_yaw:=1 -p POSE_YAW:=1", "/bridge", "Did you mean pose_yaw?"),
        ("-p use_simtime:=true", "/bridge", "Did you mean use_sim_time?"),
        ("-- --ros-args -p bridge:dron:=x", "/bridge", "Did you mean drone?"),
        ("-p second:yaw:=1", "/second", "yaw is not a parameter of second"),
        ("-p bridge:pose_yaw:=1", "/lab/bridge", "is set for /bridge, but this node is /lab/bridge"),
        ("-p bridge:pose_yaw:=1", "/second", "is set for /bridge, but this node is /second"),
        ("-p brigde:pose_yaw:=1", "/bridge", "is set for /brigde"),
        (section("bridge", "drone: x", "seed: 1"), "/bridge", "lab.yaml:4: seed is not a parameter"),
        (section("/lab/bridge", "pose:", "  yaw: 1"), "/lab/bridge", "pose.yaw is not"),
        (section("/**/bridge", "colour: 1"), "/a/b/bridge", "colour is not"),
        (section("/*/second", "colour:\t1"), "/lab/second", "colour is not"),
        ("lab: {bridge: {ros__parameters: {colour: 1}}}", "/lab/bridge", "colour is not"),
        (section("bridge", "colour: 1") + section("bridge", "drone: x"), "/bridge", "colour is not"),
        (section("bridge", "pose_yaw: 1"), "/lab/bridge", "lab.yaml:3: pose_yaw is set for /bridge"),
        (section("brige", "pose_yaw: 1"), "/bridge", "is set for /brige"),
        (section("/**", "seed: 1", "pose_jaw: 1"), "/bridge", "lab.yaml:4: pose_jaw is not"),
        (section("/lab/*", "pose_ywa: 1"), "/lab/bridge", "Did you mean pose_yaw?"),
    ],
)
def test_a_parameter_that_would_be_ignored_is_refused(given, node, said, check):
    with pytest.raises(InputError) as refusal:
        check(given, node)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("given", "node", "left"),
    [
        ("-p pose_yaw:=1 -p bridge:drone:=a:1 -p scenario:=arm -r a:=b", "/bridge", []),
        ("-p use_sim_time:=true -p qos_overrides./pose.subscription.depth:=1", "/bridge", []),
        ("-p planner:colour:=1 -p planner:speed:=1 -- -p colour:=1", "/bridge", []),
        (section("/**", "seed: 1", "max_iterations: 1"), "/bridge", ["max_iterations", "seed"]),
        (section("/**", "drone2: x"), "/bridge", ["drone2"]),
        (section("/**", "drones: 2", "drone: x"), "/bridge", ["drones"]),
        (section("bridge", "qos_overrides: {/pose: {publisher: {depth: 1}}}"), "/bridge", []),
        (section("/other/bridge", "colour: 1", "drone: x"), "/lab/bridge", []),
        (section("/*", "pose_jaw: 1"), "/lab/bridge", []),
        (section("bridge", "drone: x"), "/second", []),
        (section("bridge2", "drone: x"), "/bridge", []),
        (section("bridge", "speed: 1") + section("/lab/bridge", "drone: x"), "/lab/bridge", []),
    ],
)
def test_what_belongs_to_ros_or_to_other_nodes_stays_valid(given, node, left, check):
    assert check(given, node) == left


@pytest.mark.ros
@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("mambo_bridge", "-p pose_jaw:=1.57", "pose_jaw is not a parameter of mambo_bridge. Did you mean"),
        ("learner", "-p colour:=red", "colour is not a parameter of learner"),
        ("playback", "-r __ns:=/lab -r __node:=arm --params-file lab.yaml", "lab.yaml:3: rate is not"),
        ("playback", "--params-file missing.yaml", "missing.yaml"),
        ("playback", "-p speed=2", "speed=2"),
        ("playback", "--speed 2", "--speed"),
    ],
)
def test_a_node_refuses_in_one_line_and_changes_nothing(name, arguments, said, processes, tmp_path):
    (tmp_path / "lab.yaml").write_text(section("/lab/arm", "rate: 2"))
    node = processes.start(*node_command(name, {}), *arguments.split(), cwd=tmp_path)
    assert node.wait() == 2
    assert node.err.splitlines()[-1].startswith("error: ")
    assert said in node.err.splitlines()[-1]
    assert "Traceback" not in node.err
    assert not data_dir().exists()


def our_graphs(folder):
    from random import Random

    from dircorr_ros.research.study.folder import Study

    for command, make, line in [
        (sim, graph.simulation, "--teacher watcher"),
        (sim, graph.simulation, "arm_game"),
        (sim, graph.simulation, "--vehicle crazyflie --pose-source onboard"),
        (fly, graph.experiment, "--drone radio://0/80/2M/E7E7E7E7E7"),
        (sim, graph.simulation, f"--taught {LESSON} --teacher watcher"),
        (fly, graph.experiment, "--drone 127.0.0.1 --teacher watcher"),
    ]:
        parser = argparse.ArgumentParser()
        command.add_arguments(parser)
        yield make(parser.parse_args(line.split()))
    study = Study.begin(folder, simulated=False)
    study.enrol("P01", Random(0))
    yield lesson_graph(study, "P01", study.open_slots("P01")[0], browser=False)


@pytest.mark.ros
def test_the_real_nodes_take_our_graphs_and_a_section_with_everyones_parameters(processes, probe, tmp_path):
    port = free_port()
    needs = {
        "arm_bridge": {"scenario": str(LESSON.with_name("lesson_arm.jsonl"))},
        "dispatcher": {"taught": str(LESSON)},
        "sim_drone": {"port": port},
        "mambo_bridge": {"drone": f"127.0.0.1:{port}"},
        "drone_bridge": {"drone": f"udp://127.0.0.1:{free_port()}"},
        "web": {"port": 0, "open_browser": False},
    }
    (tmp_path / "all.yaml").write_text(section("/**", "use_sim_time: false", "map_frame: map"))
    names = [name for name in (*NODES, "referee") if name != graph.KEYBOARD]  # which needs a terminal
    for name in names:  # each in a namespace of its own, so that no lesson begins
        processes.start(
            *node_command(name, needs.get(name, {}), name), "--params-file", tmp_path / "all.yaml"
        )
    declared = {graph.KEYBOARD: []}
    for name in names:
        listed = probe.call(ListParameters, f"/{name}/{name}/list_parameters").result.names
        declared[name] = [each for each in listed if not ROS_OWN.fullmatch(each)]
    assert "pose_yaw" in declared["mambo_bridge"]

    for each in our_graphs(tmp_path / "study"):
        for name, values in each.nodes.items():
            given = GivenParameters(["--ros-args", *ros_arguments(values)], f"/{name}", name)
            assert given.refuse_unknown(declared[name]) == []
    for name, own in declared.items():
        assert not [pair for pair in itertools.combinations(own, 2) if one_slip_apart(*pair)]
        others = {*itertools.chain(*declared.values())} - {*own, "scenario"}
        (tmp_path / "others.yaml").write_text(section("/**", *(f"{other}: 1" for other in others)))
        given = GivenParameters(["--ros-args", "--params-file", f"{tmp_path}/others.yaml"], f"/{name}", name)
        assert given.refuse_unknown(own) == sorted(others)
