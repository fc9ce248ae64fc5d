import csv

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.log import FlightLog
from support.flights import INTO_THE_FRAME, flown, make_rig


def land(rig):
    rig.executor.halt(rig.now, "land")
    rig.wait_until(lambda: rig.status.phase == "landed")


def test_every_flight_gets_a_file_with_the_published_columns(tmp_path):
    rig = make_rig()
    rig.log = FlightLog(tmp_path)
    for _ in range(2):
        flown(rig, INTO_THE_FRAME)
        land(rig)
    first, second = sorted(tmp_path.iterdir(), key=lambda path: path == rig.log.path)
    header, *rows = csv.reader(first.read_text().splitlines())
    assert ",".join(header).startswith("t,x,y,z,yaw,roll_cmd,pitch_cmd,yaw_cmd,vertical_cmd,")
    assert {len(row) for row in rows} == {len(header)}
    assert (rows[0][-2], rows[-1][-2:]) == ("taking_off", ["landed", "teacher_land"])
    _, *rows = csv.reader(second.read_text().splitlines())
    assert {reason for *_, phase, reason in rows if phase in ("taking_off", "returning")} == {""}


def test_a_log_that_cannot_be_written_does_not_end_the_flight(tmp_path):
    rig = make_rig()
    rig.log = FlightLog(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    assert flown(rig, INTO_THE_FRAME).reason == "collision_ahead"
    assert "incomplete" in rig.log.failure


def test_an_impossible_folder_is_refused_before_flying(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot hold flight logs"):
        FlightLog(tmp_path / "file")
