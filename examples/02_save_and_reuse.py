"""Save a lesson to a file, and use what it has taught for a start that it never saw."""

from pathlib import Path
from tempfile import TemporaryDirectory

from dircorr_ros import Lesson, load_taught

with TemporaryDirectory() as folder:
    file = Path(folder) / "gate.jsonl"
    with Lesson("mambo_gate", path=file) as lesson:
        lesson.drag(step=40, to=[0, 0.55, 1.45])  # through the centre of the gate
    taught = load_taught(file)

plan = taught.plan(start=[-2, 0.3, 1.0])
print(f"From another start, the plan {plan.verdict}.")
for time, position in zip(plan.times[::20], plan.path[::20], strict=True):
    print(f"{time:4.1f} s: {position.round(2)} m")
