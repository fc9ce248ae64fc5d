import sys

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.vehicles.registry import find_drone

RADIO = "radio://0/80/2M/E7E7E7E7E7"


@pytest.mark.parametrize(
    ("text", "title", "address"),
    [
        (RADIO, "Crazyflie", RADIO),
        (" Radio://0/080/2m/ ", "Crazyflie", RADIO),
        ("radio://1/5/250k/e7e7e7e701", "Crazyflie", "radio://1/5/250K/E7E7E7E701"),
        ("udp://localhost", "Crazyflie", "udp://127.0.0.1:19850"),
        (" WiFi", "Mambo", "192.168.99.3:44444"),
        ("localhost:5000", "Mambo", "127.0.0.1:5000"),
        ("D0-3A-12-34-56-78", "Mambo", "d0:3a:12:34:56:78"),
    ],
)
def test_the_address_tells_the_make(text, title, address):
    vehicle, found = find_drone(FlightSettings(text))
    assert (vehicle.title, found) == (title, address)


def test_without_cflib_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cflib", None)
    with pytest.raises(InputError, match=r"GPLv3.*pip install"):
        find_drone(FlightSettings(RADIO))


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"drone": ""}, "no drone is named. Give --drone"),
        ({"drone": "D0:3A:12"}, "does not name a drone"),
        ({"drone": "127.0.0.1:70000"}, "does not name a drone"),
        ({"pose_axes": "y"}, "y_up"),
        ({"pose_unit": "inch"}, "m, cm, mm"),
        ({"pose_yaw": 90.0}, "radians"),
        ({"pose_yaw": float("nan")}, "radians"),
        ({"pose_delay": 150.0}, "in seconds, from 0 to 0.25"),
        ({"pose_delay": -0.1}, "in seconds"),
        ({"pose_delay": float("nan")}, "in seconds"),
        ({"pose_topic": "my pose"}, "not a topic name"),
        ({"dynamics": "gian=3"}, "Did you mean gain"),
        ({"dynamics": "gain=3,gain=4"}, "twice"),
        ({"dynamics": "delay=240"}, "between 0.02 and 0.6"),
        ({"dynamics": "delay=nan"}, "between"),
        ({"dynamics": "gain"}, "gain=NUMBER"),
        ({"vehicle": "crazyfly"}, "Did you mean crazyflie"),
        ({"vehicle": "crazyflie"}, "does not name a Crazyflie.*radio://0/80/2M"),
        ({"vehicle": "mambo", "drone": RADIO}, "does not name a Mambo"),
        ({"drone": "radio://0/126/2M"}, "For a Mambo: .* For a Crazyflie: "),
        ({"drone": "radio://0/80/3M/E7E7E7E7E7"}, "does not name a drone"),
        ({"drone": "radio://0/80/2M/E7E7"}, "does not name a drone"),
        ({"drone": "radio://"}, "does not name a drone"),
        ({"drone": "udp://127.0.0.1:0"}, "does not name a drone"),
        ({"drone": RADIO, "dynamics": "gain=3"}, "describes a Mambo"),
        ({"drone": RADIO, "pose_delay": 0.2}, "pose_delay over 0.15 s"),
        ({"pose_source": "onboard"}, "a Mambo does not know its place"),
        ({"drone": RADIO, "pose_source": "lighthouse"}, "mocap, onboard"),
        ({"drone": RADIO, "pose_source": "onboard", "pose_yaw": 1.0}, "pose_yaw is for motion capture"),
    ],
)
def test_wrong_settings_are_named(wrong, message):
    with pytest.raises(InputError, match=message):
        find_drone(FlightSettings(**{"drone": "127.0.0.1", **wrong}))
