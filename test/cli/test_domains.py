import os
import sys

import pytest

from dircorr_ros.cli.domains import find_place, reserve_domain
from dircorr_ros.errors import DircorrError, InputError


@pytest.fixture
def domain(monkeypatch):
    domain, reservation = reserve_domain()
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    with reservation:
        yield domain


def test_simulations_stay_on_loopback_and_later_ones_move_to_domains_of_their_own(domain, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    places = [find_place("", simulated=True) for _ in range(3)]
    environments = [os.environ | place.environment for place in places]
    domains = [environment["ROS_DOMAIN_ID"] for environment in environments]
    assert domains[0] == str(domain)
    assert len(set(domains)) == 3
    assert not places[0].notice
    assert f"ROS_DOMAIN_ID={domains[1]}" in places[1].notice
    assert {environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] for environment in environments} == {"LOCALHOST"}


@pytest.mark.parametrize(
    ("distro", "rclpy", "localhost_only"),
    [("humble", "", "1"), ("", "3.3.15", "1"), ("jazzy", "7.1.3", None)],
)
def test_humble_is_confined_by_its_own_variable(distro, rclpy, localhost_only, domain, monkeypatch, tmp_path):
    monkeypatch.setenv("ROS_DISTRO", distro)
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/workspace:{tmp_path}")
    (tmp_path / "share/rclpy").mkdir(parents=True)
    (tmp_path / "share/rclpy/package.xml").write_text(f"<package><version>{rclpy}</version></package>")
    environment = find_place("", simulated=True).environment
    assert environment.get("ROS_LOCALHOST_ONLY") == localhost_only
    assert environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


def test_a_flight_never_shares_its_topics_with_another_lesson(domain):
    simulation = find_place("lab", simulated=True)
    with pytest.raises(DircorrError, match=f"running in ROS domain {domain}"):
        find_place("/lab", simulated=False)
    assert find_place("other", simulated=False).environment == {}
    simulation.claims[0].close()
    assert find_place("lab", simulated=False).environment == {}


@pytest.mark.ros
def test_a_newer_ros_keeps_away_from_a_humble_node(processes, monkeypatch):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    script = "import rclpy, time; rclpy.init(); print('up'); time.sleep(60)"
    processes.start(sys.executable, "-c", script, env={"ROS_DISTRO": "humble"}).wait_for("up")
    with pytest.raises(DircorrError, match=r"runs on ROS Humble in domain .* Source Humble's"):
        find_place("", simulated=False)
    assert find_place("", simulated=True).environment["ROS_DOMAIN_ID"] != os.environ["ROS_DOMAIN_ID"]
    monkeypatch.setenv("ROS_DISTRO", "humble")
    assert not find_place("", simulated=False).notice


@pytest.mark.parametrize("text", ["lab", "-1", "233"])
def test_a_wrong_domain_is_named(text, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", text)
    with pytest.raises(InputError, match=text):
        find_place("", simulated=True)


@pytest.mark.ros
def test_a_domain_in_which_some_node_runs_is_not_offered(monkeypatch):
    from support.probe import Probe

    domain, reservation = reserve_domain()
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    with Probe():
        reservation.close()
        offered, reservation = reserve_domain()
        reservation.close()
    assert offered != domain
