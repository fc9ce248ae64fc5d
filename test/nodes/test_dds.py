"""Nodes run without the parts of Fast DDS that can crash or deafen them, unless the user has a profile."""

import os
from pathlib import Path

import psutil
import pytest

from dircorr_ros import msg
from dircorr_ros.cli import dds
from dircorr_ros.cli.node import node_command
from support import ROOT

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("own", [None, dds.VARIABLE, dds.OLD_VARIABLE, "in the working directory"])
def test_type_lookup_is_off_unless_the_user_has_a_profile(own, processes, probe, tmp_path, monkeypatch):
    monkeypatch.delenv(dds.VARIABLE)  # as under ros2 run
    if own:
        profile = tmp_path / ("own.xml" if own.isupper() else dds.LOCAL_PROFILES)
        profile.write_text((ROOT / "config/fastdds.xml").read_text().replace("disabled", "enabled"))
        if own.isupper():
            monkeypatch.setenv(own, str(profile))
    node = processes.start(*node_command("playback", {"scenario": "arm_game"}), cwd=tmp_path)
    probe.latest(msg.ExecutionState)
    threads = {name.read_text() for name in Path(f"/proc/{node.pid}/task").glob("*/comm")}
    assert any(name.startswith("dds.") for name in threads)
    assert any(name.startswith("dds.tls") for name in threads) == bool(own)


def shared_memory_of(pid):
    return {
        line.split()[-1]
        for line in Path(f"/proc/{pid}/maps").read_text().splitlines()
        if "/fast" in line and "/dev/shm/" in line
    }


@pytest.mark.parametrize("confinement", [{}, {"ROS_LOCALHOST_ONLY": "1"}])
def test_a_confined_node_talks_over_loopback_with_no_shared_memory(confinement, processes, probe):
    node = processes.start(*node_command("playback", {"scenario": "arm_game"}), env=confinement)
    probe.latest(msg.ExecutionState)
    assert shared_memory_of(os.getpid()), "the probe is a plain ROS node, and shows what is looked for"
    assert not shared_memory_of(node.pid)
    assert {each.laddr.ip for each in psutil.Process(node.pid).net_connections("udp")} == {"127.0.0.1"}
    assert "XMLPARSER" not in node.out + node.err
