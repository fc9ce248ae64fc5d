"""A real bridge flying a real ``sim_drone``, with the test standing in for the other nodes."""

import numpy as np
from geometry_msgs.msg import Point
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from dircorr_ros import msg
from dircorr_ros.cli.node import node_command
from dircorr_ros.execution.flight.safety.senses import ROLES
from dircorr_ros.execution.flight.sim.radio import free_port
from dircorr_ros.execution.vehicles.registry import vehicle_named


class Flight:
    def __init__(self, processes, probe, start=None, roles=ROLES, vehicle="mambo", **parameters):
        """``start`` runs the bridge's command line. The heartbeats of ``roles`` come from the test."""
        self.probe = probe
        self.port = free_port()
        self.drone = processes.node("sim_drone", port=self.port, vehicle=vehicle)
        make = vehicle_named(vehicle)
        self.bridge = (start or processes.start)(
            *node_command(make.bridge, {"drone": make.sim_address(self.port), **parameters})
        )
        for role in roles:
            probe.beat(role)

    def state(self, **fields):
        """Wait until the bridge's state has these values."""
        return self.probe.latest(
            msg.ExecutionState, lambda state: all(getattr(state, key) == fields[key] for key in fields)
        )

    def plan(self, path, plan_id="plan", first_step=0):
        points = [Point(x=x, y=y, z=z) for x, y, z in np.asarray(path).tolist()]
        plan = msg.Trajectory(
            plan_id=plan_id, dt=0.1, steps=len(path) - 1, first_step=first_step, path=points
        )
        self.probe.publish(plan)

    def command(self, action, plan_id="plan"):
        self.probe.publish(msg.Command(action=action, plan_id=plan_id))

    def fly(self, path, until="tracking"):
        self.plan(path)
        self.state(ready=True)
        states = self.probe.watch(msg.ExecutionState)
        seen = len(states)
        self.command("fly")
        self.probe.wait_until(lambda: any(state.phase == until for state in states[seen:]), what=until)

    def inject(self, fault):
        request = SetParameters.Request(parameters=[Parameter("fault", value=fault).to_parameter_msg()])
        return self.probe.call(SetParameters, "sim_drone/set_parameters", request).results[0]
