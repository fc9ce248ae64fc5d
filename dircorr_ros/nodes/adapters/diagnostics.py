"""The bridge's status as standard diagnostics."""

from __future__ import annotations

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from dircorr_ros.execution.flight.driver import DroneDriver
from dircorr_ros.protocol import ExecutionState

ROUTINE = ("", "teacher_stop", "teacher_land", "collision_ahead", "unsafe_plan", "shutdown")


def diagnose(
    now: float, name: str, drone: str, status: ExecutionState, driver: DroneDriver
) -> DiagnosticStatus:
    senses = driver.senses
    level = DiagnosticStatus.WARN if status.reason else DiagnosticStatus.OK
    values = {
        "phase": status.phase,
        "reason": status.reason,
        "stops": str(status.stops),
        "battery (%)": f"{status.battery:.0f}",
        "tracking error (m)": f"{status.tracking_error:.3f}",
        "pose age (s)": f"{senses.silence(now, 'pose'):.2f}",
        "pose delay (s)": f"{senses.pose_delay(now):.3f}",
        "pose noise (m)": f"{senses.poses.noise.recent:.4f}",
        "link silence (s)": f"{senses.silence(now, 'link'):.2f}",
    }
    return DiagnosticStatus(
        level=level if status.reason in ROUTINE else DiagnosticStatus.ERROR,
        name=name,
        hardware_id=drone,
        message=f"{status.reason}: {status.detail}" if status.reason else status.phase,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
