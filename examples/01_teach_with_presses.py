"""Teach a drone to fly through a gate, with a program in place of the person at the keyboard.

The planner does not know where the gate is. Only the presses tell it.
"""

import numpy as np

from dircorr_ros import Lesson

GATE = np.array([0.0, 0.55, 1.45])  # m: its centre, which the teacher can see

with Lesson("mambo_gate") as lesson:
    for _ in range(20):
        plan = lesson.plan()
        print(f"The plan {plan.verdict}.")
        if plan.success:
            break
        step = int(np.abs(plan.path[:, 0] - GATE[0]).argmin())  # where the drone is level with the gate
        _, to_the_left, above = GATE - plan.path[step]
        if abs(to_the_left) > abs(above):
            key = "left" if to_the_left > 0 else "right"
        else:
            key = "up" if above > 0 else "down"
        lesson.press(step - 5, key)  # half a second before the miss, as a person would
        lesson.update()
