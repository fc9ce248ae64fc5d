from dataclasses import fields

import numpy as np
import pytest

from dircorr_ros import msg, protocol
from dircorr_ros.nodes.adapters.conversions import from_message, to_message

NAMES = (
    "Command",
    "Correction",
    "Receipt",
    "Weights",
    "Trajectory",
    "ExecutionState",
    "TaskState",
    "LessonState",
)


def sample(name):
    """Every field has a value of its own, so that none can be dropped or swapped unseen."""
    types, values = getattr(msg, name).get_fields_and_field_types(), {}
    for at, field in enumerate(fields(getattr(protocol, name)), 1):
        kind = types[field.name]
        values[field.name] = (
            [sample("TaskState")]
            if "TaskState" in kind
            else {
                "string": f"text {at}",
                "boolean": bool(at % 2),
                "sequence<string>": [f"text {at}"],
                "sequence<double>": [at + 0.5, 1.0],
                "sequence<geometry_msgs/Point>": np.full((3, 3), at + 0.5),
                **dict.fromkeys(("geometry_msgs/Point", "geometry_msgs/Vector3"), np.arange(3.0) + at),
                **dict.fromkeys(("float", "double"), at + 0.5),
            }.get(kind, at)
        )
    return getattr(protocol, name)(**values)


@pytest.mark.parametrize("name", NAMES)
def test_the_plain_data_has_its_messages_fields_and_survives_the_round_trip(name):
    data = sample(name)
    derived = {"header", "steps"} if name == "Trajectory" else {"header"}
    assert set(vars(data)) == set(getattr(msg, name).get_fields_and_field_types()) - derived
    again = from_message(to_message(data))
    assert to_message(again) == to_message(data) != getattr(msg, name)()
    for field, value in vars(data).items():
        assert field == "tasks" or np.array_equal(getattr(again, field), value)


def test_the_constants_are_those_of_the_messages():
    names = [
        (kind, name)
        for kind in (msg.Command, msg.LessonState)
        for name in vars(type(kind))
        if name.isupper() and name[0] != "_"
    ]
    assert len(names) == 16 and all(getattr(protocol, name) == getattr(kind, name) for kind, name in names)
