import re

import numpy as np
import pytest

from dircorr_ros.cli.main import main
from dircorr_ros.execution.flight.log import FlightLog, default_folder
from dircorr_ros.execution.vehicles.mambo.dynamics import REAL_FLIGHTS, Dynamics
from support.flights import BESIDE, THROUGH, flown, make_rig

HEADER = "t,x,y,z,yaw,roll_cmd,pitch_cmd,yaw_cmd,vertical_cmd"


def identified(capsys, *logs):
    assert main(["identify", *map(str, logs)]) == 0
    out = capsys.readouterr().out
    errors = {name: float(value) for name, value in re.findall(r"(fitted|no model) +([\d.]+) m", out)}
    return Dynamics.parse(out.split("--dynamics")[1]), errors


@pytest.mark.slow
def test_the_simulators_defaults_are_the_fit_to_the_real_flights(capsys, shared_data):
    dynamics, errors = identified(capsys, shared_data / "mambo_flights")
    assert vars(dynamics) == pytest.approx(vars(REAL_FLIGHTS), abs=0.011)
    assert errors["fitted"] < 0.6 * errors["no model"]


@pytest.mark.parametrize("fault", ["", "pose_late=0.2"])
@pytest.mark.slow
def test_it_recovers_a_simulated_drone_from_the_bridges_own_logs(fault, capsys):
    actual = Dynamics(gain=3.0, delay=0.32, drag=0.45, climb=2.1)
    for seed in range(2):
        rig = make_rig(actual=actual, seed=seed)
        rig.drone.inject(rig.now, fault)
        rig.wait(2.0)
        rig.log = FlightLog(default_folder())
        flown(rig, THROUGH)
        flown(rig, BESIDE)
        rig.log.close()
    dynamics, errors = identified(capsys)
    assert vars(dynamics) == pytest.approx(vars(actual), rel=0.15, abs=0.06)
    assert errors["fitted"] < 0.03


def test_a_spreadsheets_version_gives_the_same_fit(capsys, shared_data, tmp_path):
    clean = shared_data / "mambo_flights" / "20190919104345.csv"
    text = "Flight 3\n" + clean.read_text().replace(",", ";").replace(".", ",").upper()
    (tmp_path / "saved.csv").write_text(text, encoding="utf-16", newline="\r\n")
    assert identified(capsys, tmp_path / "saved.csv") == identified(capsys, clean)


def rows(row):
    return "\n".join(",".join(map(str, row(t))) for t in np.arange(0, 10, 0.1).round(1))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("0,0,0,1,0,0,0,0,0", "no log is long enough"),
        (rows(lambda t: (t, 0, 0, 1, 0, 0, 0, 0, 0)), "do not determine"),
        (rows(lambda t: (t % 5, 0, 0, 1, 0, 0, 0, 0, 0)), "log.csv:52: t must rise"),
        (rows(lambda t: (t, 500 * t, 0, 1, 0, 0, 0, 0, 0)), "in metres"),
        (rows(lambda t: (t, 0, 0, 1, 90, 0, 0, 0, 0)), "radians"),
        (rows(lambda t: (t, 0, 0, 1, 0, 0, 300, 0, 0)), "percentages"),
    ],
    ids=["short", "still", "time", "millimetres", "degrees", "commands"],
)
def test_a_useless_log_is_refused_with_the_cause(body, words, tmp_path, capsys):
    (tmp_path / "log.csv").write_text(f"{HEADER}\n{body}\n")
    assert main(["identify", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err


def test_with_no_logs_it_says_so(capsys):
    assert main(["identify"]) == 2
    assert "Fly first" in capsys.readouterr().err
