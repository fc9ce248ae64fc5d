"""The lesson of the Python API."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.text import counted
from dircorr_ros.geometry.verdict import Verdict
from dircorr_ros.learning.learners import LearnerChoice
from dircorr_ros.planning import plan as planning
from dircorr_ros.results.markup import Html, tag
from dircorr_ros.results.plan import Plan, judged_plan
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Dragged, pull_fully
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.press_checks import checked_place
from dircorr_ros.teaching.progress import of_task
from dircorr_ros.teaching.rules.telling import sentences
from dircorr_ros.teaching.storage.lesson_file import is_lesson
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.storage.records import Pressed
from dircorr_ros.teaching.task_plans import TaskPlans


class Lesson:
    """A lesson learns a scenario's weights θ in a loop of ``plan``, ``press`` and ``update``.

    Each plan minimises the cost J for the present guess. A press at step t, in the direction a, says that the
    true cost falls that way: ``a · ∂J(θ)/∂uₜ < 0``. That is linear in θ, and so rules out a half-space of
    weights. An update chooses the next guess from those that are left.

    With ``learner: rules`` it learns ``rules`` instead, and also has ``approve`` and ``suggest``.

    A call that raises ``InputError`` has changed nothing. In a notebook, a lesson shows its plan.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path,
        learner: LearnerChoice = "",
        seed: int = 0,
        path: str | Path | None = None,
        *,
        teacher: str = "program",
        durable: bool = True,
        simulated: bool = False,
    ) -> None:
        """Begin a lesson, or resume the one in the file at ``path``, with its own learner and seed.

        ``scenario`` may also be what ``load_scenario`` takes. A lesson file alone is resumed, so
        ``Lesson("gate.jsonl")`` goes on teaching it. ``load_taught`` plans with one and never changes it.

        ``learner`` is a name or a subclass of ``Belief``, and by default the scenario's. Without a ``path``
        nothing is saved. ``teacher`` is a label for the file, and ``durable`` waits for the disk.
        Only if the robot is ``simulated`` may ``suggest`` put the objects elsewhere.
        """
        if isinstance(scenario, str | os.PathLike):
            scenario, path = _opened(scenario, path)
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"a Lesson needs a scenario or a lesson file, not a {type(scenario).__name__}. "
                "load_scenario reads one, and make_scenario makes one for a Model."
            )
        self._plan: tuple[object, Plan] | None = None  # the engine's present plan, and the same for the user
        self._engine = LessonEngine(
            scenario, learner, seed, path, teacher=teacher, durable=durable, simulated=simulated
        )

    def __enter__(self) -> Lesson:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error:  # The file then shows that the lesson was cut off.
            self._engine.close()
        self.close()

    def __repr__(self) -> str:
        return f"<Lesson on {self._progress()}>"

    def _repr_html_(self) -> Html:
        """Being looked at must not change a lesson, so a plan that is yet to be asked for is not recorded."""
        engine = self._engine
        plan = engine.current or TaskPlans(engine.scenario, engine.history).solve(
            engine.endpoints, engine.kept
        )
        shown = self._judged(plan, engine.scenario.judge(plan, engine.endpoints))
        rules = tag("ul", *(tag("li", each) for each in sentences(engine.scenario, engine.history)))
        return tag("div", tag("p", f"Lesson on {self._progress()}."), rules, shown._repr_html_())

    def _progress(self) -> str:
        engine, presses = self._engine, counted(len(self._engine.history.presses), "press", "presses")
        task = of_task(engine, engine.task)
        return f"{engine.scenario.name}, at iteration {engine.iteration}{task}, with {presses}"

    def _judged(self, plan: planning.Plan, verdict: Verdict) -> Plan:
        scenario = self._engine.scenario
        return judged_plan(scenario, plan, self._engine.endpoints, verdict, scenario.concessions(plan))

    @property
    def weights(self) -> Vector:
        """This is the present guess (n_weights,), in the order of the scenario's ``feature_names``."""
        return self._engine.weights

    @property
    def rules(self) -> list[dict[str, Any]]:
        """These are the rules that its plans now keep, as a scenario writes them."""
        return [rule.settings() for rule in self._engine.rules]

    @property
    def task(self) -> int:
        """This is the task that plans and presses are now about, counted from 1."""
        return self._engine.task

    def plan(self) -> Plan:
        """Return the plan for the present guess. Raises ``SolveError`` if no weights nearby have one."""
        plan = self._engine.plan()
        if not (self._plan and self._plan[0] is plan):
            self._plan = plan, self._judged(plan, self._engine.verdict)
        return self._plan[1]

    def press(
        self,
        step: int,
        key: str = "",
        direction: Sequence[float] | Vector | None = None,
        held: float = 0.0,
        id: str = "",
    ) -> Pressed:
        """Correct the present plan at ``step``, by one of the scenario's keys or a ``direction`` (n_inputs,).

        The rules learner also takes the keys ``slower``, ``faster`` and ``level``.
        ``held`` is how long the key was down, in s, which only the magnitude learner uses.
        """
        return self._engine.press(step, key, direction, held, id)

    def update(self, replan_from: int = 0) -> Vector:
        """Learn from the presses since the last update, and return the next guess (n_weights,).

        The next plan keeps the present one's steps before ``replan_from``, as a robot under way needs.
        """
        return self._engine.update(replan_from)

    def drag(self, step: int, to: Sequence[float] | Vector, link: str | None = None) -> Dragged:
        """Correct the present plan until, near ``step``, it passes ``to`` (3,), in m, or as near as it can.

        That is one press and one update, which one ``undo`` takes back. A plan that does not move stores
        nothing. ``link`` names the link or the joint of an arm that is to pass there, in place of its tip.
        The result says whether the plan ``reached`` the place, and if not, what its ``hindrance`` was.
        """
        place, held = checked_place(to), self._engine.grab(step, "" if link is None else link)
        pull = pull_fully(held, place)
        self._engine.release(pull)
        return Dragged(not pull.hindrance, pull.hindrance)

    def approve(self) -> None:
        """Say that the present plan was watched, and is fine. The rules learner learns from that at once."""
        self._engine.approve()

    def suggest(self) -> int | None:
        """Return the task that would tell most about the rules, or ``None`` if there is nothing more to ask.

        The number is for ``switch``. It may be that of a new task, made up within the ``workspace``.
        """
        return self._engine.suggest()

    def undo(self) -> None:
        """Drop the presses that wait for an update. With none, take back the last step of learning."""
        self._engine.undo()

    def repeat(self) -> None:
        """Return to the last plan with its presses kept, so that they are averaged with further ones."""
        self._engine.repeat()

    def widen(self) -> None:
        """Widen the bounds that the guess presses against, or else all of them. Every cut stays.

        A lesson that learns rules keeps those that it has, and goes on to learn the weights of its features.
        """
        self._engine.widen()

    def switch(self, task: int) -> None:
        """Go on with another of the scenario's tasks. All that was learned holds for it too."""
        self._engine.switch(task)

    def close(self) -> None:
        """Mark the lesson's file as finished, and release it. Leaving a ``with`` block does this."""
        with self._engine as engine:
            if engine.is_unfinished:
                engine.end("quit")


def _opened(name: str | Path, path: str | Path | None) -> tuple[Scenario, str | Path | None]:
    """Return the scenario of that name, and the file in which a lesson on it is kept."""
    file = user_path(name)
    if not is_lesson(file):
        return load_scenario(name), path
    if not os.path.exists(file):  # noqa: PTH110 (Path.exists raises in a folder that we may not read)
        raise InputError(
            f"{name}: there is no such lesson. To begin it, call Lesson(SCENARIO, path={str(name)!r})."
        )
    scenario = load_scenario(name)
    if not scenario.has_model:
        raise InputError(
            f"{name}: its model {scenario.spec.model} is code, which a lesson may not import. "
            f"Call Lesson(SCENARIO, path={str(name)!r}), where SCENARIO is the scenario's YAML file."
        )
    return scenario, file if path is None else path
