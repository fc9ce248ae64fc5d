"""The learning state of one lesson, for the ROS learner, ``dircorr learn`` and programs alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.files.folders import user_path
from dircorr_ros.geometry.verdict import UNJUDGED, Verdict
from dircorr_ros.keys import RULE_KEYS
from dircorr_ros.learning.advice import wider_bounds
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.learners import RULES, LearnerChoice, own_learner
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.plan import Motion, Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.task import Numbers, TaskEndpoints
from dircorr_ros.rules.settings import Rules
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.bursts import Bursts, counts_bursts
from dircorr_ros.teaching.drag import Drag, Grip, Pull
from dircorr_ros.teaching.press_checks import checked_push, checked_step, why_not_online
from dircorr_ros.teaching.resume import new_header, objects_put_back, resume
from dircorr_ros.teaching.route_tutor import RouteTutor
from dircorr_ros.teaching.rules.tutor import RuleTutor
from dircorr_ros.teaching.standings import Standings
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.lesson_file import LessonFile
from dircorr_ros.teaching.storage.replay import motion_of, plan_record
from dircorr_ros.teaching.task_plans import TaskPlans
from dircorr_ros.teaching.weight_tutor import WeightTutor

MAX_PRESSES = 1000  # in one iteration
NOTHING_TO_TEACH = "every weight is pinned, so there is nothing to teach"
_MOST_RETREATS = 8  # to other rules and tasks


class LessonEngine:
    """This is what stands behind ``Lesson``, with the further steps that nodes and commands need.

    A change is on disk before it takes effect; a refused one changes nothing.
    """

    def __init__(
        self,
        scenario: Scenario,
        learner: LearnerChoice = "",
        seed: int = 0,
        path: str | Path | None = None,
        *,
        teacher: str = "program",
        durable: bool = True,
        simulated: bool = False,
    ) -> None:
        self.scenario = scenario
        self.current: Plan | None = None  # the plan for the current guess, once it is solved
        self.verdict = UNJUDGED  # on that plan
        self.kept: Motion | None = None  # how it must begin, when learning on the fly
        self._seconds = 0.0  # of work on this iteration
        self._retreats, self._simulated = 0, simulated
        self.is_unfinished = False  # Its file is open, and has been taught something since it last ended.
        self._file = None if path is None else LessonFile(user_path(path), durable)
        try:
            self._open(learner, seed, teacher)
        except BaseException:
            self.close()
            raise

    def _open(self, learner: LearnerChoice, seed: int, teacher: str) -> None:
        file = self._file
        own_learner(learner or self.scenario.spec.learner)  # One that is no learner is refused first.
        if file and file.header:
            resumed = resume(file.header, file.records, file.path, self.scenario, learner)
            self.scenario, self.header, self.history = resumed.scenario, resumed.header, resumed.history
            file.records.clear()
            if resumed.reread:
                self.record(resumed.reread)
        else:
            self.header = new_header(self.scenario, learner, seed, teacher)
            self.history = History(self.scenario, self.header.learner)
        scenario, self._learner = self.scenario, learner or self.header.learner
        self._take_features(scenario)
        self._recall()
        if file and not file.header:
            file.append(self.header)
            self.is_unfinished = True
        self._begin_run()
        for endpoints in scenario.tasks[len(self.history.tasks) - len(self.history.made_up) :]:
            self.set_task(len(self.history.tasks) + 1, endpoints)
        moved, task = objects_put_back(scenario, self.history, self._simulated)
        for number, endpoints in moved.items():
            self.set_task(number, endpoints)
        self.switch(task)
        if scenario.spec.features is None and not (self.learns_rules or self.history.plans):
            self._record_any(self.routes.along_its_way())
        self._lay_stations()
        wanted, bounds = self.scenario.bounds, self.bounds
        if not (wanted.within(bounds) or self.learns_rules):
            self._widen_to(
                Bounds(np.minimum(wanted.lower, bounds.lower), np.maximum(wanted.upper, bounds.upper))
            )

    def _take_features(self, scenario: Scenario) -> None:
        history, seed = self.history, self.header.seed
        self.scenario, self._plans = scenario, TaskPlans(scenario, history)
        self.routes = RouteTutor(scenario, history)
        self.standings = Standings(scenario, self._plans.solve)
        self.weight_tutor = WeightTutor(scenario, history, self._learner, seed, bool(self._file))
        self._rule_tutor = (
            RuleTutor(scenario, history, seed, self._simulated) if self._learner == RULES else None
        )

    def __enter__(self) -> LessonEngine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.is_unfinished = False
        if self._file:
            self._file.close()

    @property
    def weights(self) -> Vector:
        return self.history.guesses[-1].weights.copy()

    @property
    def bounds(self) -> Bounds:
        return self.history.guesses[-1].bounds

    @property
    def belief(self) -> Belief:
        """This is the belief about the weights, which a lesson has unless it ``learns_rules``."""
        return self.weight_tutor.belief

    @property
    def learns_rules(self) -> bool:
        return self.history.guesses[-1].learns_rules

    @property
    def tutor(self) -> RuleTutor:
        """This is there while the lesson ``learns_rules``. Otherwise asking for it raises ``InputError``."""
        if not (self._rule_tutor and self.learns_rules):
            raise InputError("this lesson learns weights. Only the rules learner does that")
        return self._rule_tutor

    @property
    def rules(self) -> Rules:
        return self.scenario.builder.rules_for(self.endpoints)

    @property
    def iteration(self) -> int:
        return self.history.updates + 1

    @property
    def plan_id(self) -> str:
        return f"{self.header.id}-{self.history.plan}"

    def in_run(self, plan_id: str) -> bool:
        """Say whether that is the current plan, or one that it has taken over from on the fly."""
        numbers = range(self._first_of_run, self.history.plan + 1)
        return any(plan_id == f"{self.header.id}-{number}" for number in numbers)

    @property
    def path(self) -> Path | None:
        return self._file.path if self._file else None

    @property
    def task(self) -> int:
        return self.history.task

    @property
    def endpoints(self) -> TaskEndpoints:
        return self.history.tasks[self.task - 1]

    @property
    def problem(self) -> Problem:
        return self.scenario.problem_for(self.endpoints)

    def switch(self, task: int) -> None:
        count = len(self.history.tasks)
        if self.learns_rules and task == count + 1 and (asked := self.tutor.question()):
            self.record(self.tutor.going_to(asked))
        elif not isinstance(task, int | np.integer) or not 1 <= task <= count:
            raise InputError(f"there is no task {task}, as the lesson has {count}")
        elif task != self.task:
            self.set_task(int(task), self.history.tasks[task - 1])

    def set_task(self, task: int, endpoints: TaskEndpoints) -> None:
        is_made_up = task in self.history.made_up
        self.record(records.Switched(task, **endpoints.ends, objects=endpoints.objects, made_up=is_made_up))
        self._lay_stations()

    def reroute(self, via: Sequence[Numbers]) -> None:
        """Have the present task pass other places. What was taught stays wherever the route does."""
        task = self.scenario.with_via(self.endpoints, via)
        self.check_rerouting()
        if task != self.endpoints:
            self._record_any(records.Rerouted(list(map(list, task.via))), self.routes.stations(task))

    def check_rerouting(self) -> None:
        self._refuse_while_presses_wait()
        if not self.routes.lays_stations:
            raise InputError("this scenario lists its features, which cannot follow a route")

    def _lay_stations(self) -> None:
        if not self.learns_rules:
            self._record_any(self.routes.stations())

    def suggest(self) -> int | None:
        asked = self.tutor.question()
        return self.tutor.number_of(asked) if asked else None

    def verdicts(self) -> list[Verdict]:
        """Judge each task's plan from the start, for the current guess. Those are solved if need be."""
        shown = 0 if self.current and self.current.first_step else self.task
        return [self.verdict if task == shown else self._verdict_on(task) for task in self._numbers]

    def _verdict_on(self, task: int) -> Verdict:
        """A task that was made up is of no interest once the lesson has left it."""
        if task in self.history.made_up and task != self.task:
            return UNJUDGED
        return self.standings.verdict(self.history.tasks[task - 1], self.weights)

    @property
    def _numbers(self) -> range:
        return range(1, len(self.history.tasks) + 1)

    def unjudged(self) -> list[TaskEndpoints]:
        """Return the other tasks that would have to be solved to be judged."""
        listed = (
            each for task, each in enumerate(self.history.tasks, start=1) if task not in self.history.made_up
        )
        others = (endpoints for endpoints in listed if endpoints != self.endpoints)
        return [endpoints for endpoints in others if self.standings.known(endpoints, self.weights) is None]

    def next_failing(self) -> int:
        """Return the first other task, going round from this one, whose plan fails, or else 0."""
        others = [*self._numbers[self.task :], *self._numbers[: self.task - 1]]
        return next((task for task in others if self._verdict_on(task).success is False), 0)

    def plan(self) -> Plan:
        while self.current is None:
            began = perf_counter()
            try:
                self.adopt(self._plans.solve(self.endpoints, self.kept), perf_counter() - began)
            except SolveError as error:
                self.retreat(error)
        return self.current

    def starting_plan(self) -> Plan | None:
        """Return the motion from which a planner elsewhere must begin, to find what ``plan`` would."""
        return self.standings.plan(self.endpoints, self.weights) or self._plans.starting_plan(self.endpoints)

    def adopt(self, plan: Plan, seconds: float) -> None:
        """Take the plan for the current guess from a planner elsewhere."""
        verdict = self.scenario.judge(plan, self.endpoints)
        self.record(plan_record(plan, verdict, self.history, with_path=bool(self._file)))
        if not plan.first_step:
            self.standings.note(self.endpoints, self.weights, plan, verdict)
        self.current, self.verdict, self._retreats = plan, verdict, 0
        self._seconds += seconds

    def prepare_for_presses(self) -> None:
        """Work out the untaught plan that cuts need, where the plans come from a planner elsewhere."""
        if self.problem.avoids and not self.learns_rules:
            ClearSolver(self.problem).cost(self.weights)

    def retreat(self, error: SolveError) -> str:
        """Lead on from a guess that has no plan, and say how. Raises the ``error`` if that cannot be done."""
        if self.learns_rules:
            found, sentence = self.tutor.retreat(str(error))
            if not found or self._retreats == _MOST_RETREATS:
                raise error
            for record in found:
                self.record(record)
            self._retreats += 1
            return sentence
        replanned = self.weight_tutor.retreat(str(error), self._retreats)
        if replanned is None:
            raise error
        self.record(replanned, self.kept)
        self._retreats += 1
        return "No plan was found for the new weights, so they were moved toward the last ones."

    def restart(self) -> None:
        """After learning on the fly, plan the same guess from the start."""
        self._record_any(self.routes.refined(self._crowding()))
        self.record(records.Replanned(self.weights.tolist(), "from the start"))

    def press(
        self,
        step: int,
        key: str = "",
        direction: Sequence[float] | Vector | None = None,
        held: float = 0.0,
        id: str = "",
    ) -> records.Pressed:
        """On the fly, the steps before the plan's ``first_step`` are settled, and that one stands in."""
        plan, controls, began = self.plan(), self.scenario.controls, perf_counter()
        if not (self.learns_rules or self.bounds.free.any()):
            raise InputError(NOTHING_TO_TEACH)
        tapped_at = checked_step(step, plan.steps)
        step = max(tapped_at, plan.first_step)
        state = plan.states[step]
        if direction is None and key in RULE_KEYS:
            if key not in self.rule_keys:
                raise InputError(f"{key} is only for the rules learner, with a drone or an arm from a URDF")
            push = 0 * checked_push(np.ones(plan.inputs.shape[1]), plan.inputs.shape[1], held)
        else:
            direction = controls.direction(key, state, plan.heading(step)) if direction is None else direction
            push = checked_push(direction, plan.inputs.shape[1], held)
        if len(self.history.pending) >= MAX_PRESSES:
            raise InputError(f"an iteration takes at most {MAX_PRESSES} presses")
        evidence = np.empty(0)  # The learner of rules looks at the plan itself.
        if not (self.learns_rules or self._taps_on(tapped_at, key, push)):
            evidence = self.weight_tutor.reader(self.endpoints).evidence(plan, step, push, held, self.bounds)
        self._seconds += perf_counter() - began
        press = records.Pressed(
            id=id,
            plan=self.history.plan,
            iteration=self.iteration,
            step=step,
            key=key,
            direction=push.tolist(),
            held=float(held),
            position=plan.path[step].round(4).tolist(),
            arrow=controls.arrow(state, push).round(4).tolist(),
            evidence=evidence.tolist(),
            task=self.task,
        )
        self.record(press)
        if not self.learns_rules:
            self._bursts.add(tapped_at, key, self._as_tapped(key, push))
        return press

    @property
    def rule_keys(self) -> list[str]:
        """These name the keys that it takes beside the directions."""
        return list(RULE_KEYS) if self.learns_rules and self.scenario.robot.can_slow else []

    def _taps_on(self, step: int, key: str, push: Vector) -> bool:
        tapped = self._as_tapped(key, push)
        return counts_bursts(self.header.learner) and self._bursts.continues(step, key, tapped)

    def _as_tapped(self, key: str, push: Vector) -> Vector:
        """In a bend of a route, the taps of one key differ in their direction, and still mean the same."""
        return np.ones_like(push) if key in self.scenario.controls.turning and self.problem.on_route else push

    def update(self, replan_from: int = 0) -> Vector:
        """The next plan keeps the current one's steps before ``replan_from``, unless too few would remain."""
        if replan_from and (obstacle := why_not_online(self.scenario, self.header.learner)):
            raise InputError(f"cannot replan in mid-run, as {obstacle}")
        if self.history.pending and self.learns_rules:
            began, learned = perf_counter(), self.tutor.learned(presses=tuple(self.history.pending))
            seconds = round(self._seconds + perf_counter() - began, 6)
            self.record(records.Updated(self.iteration, self.weights.tolist(), 0.0, seconds, **learned))
        elif self.history.pending:
            plan, kept = self.current, None
            if plan and 0 < replan_from < plan.steps - 1:
                kept = plan.states[: replan_from + 1], plan.inputs[:replan_from]
            seconds, crowding = self._seconds, [] if replan_from else self._crowding()
            self._record_any(self.routes.refined(crowding))
            updated, belief = self.weight_tutor.updated(self.iteration, seconds)
            self.record(updated, kept)
            self.weight_tutor.keep(belief)
            # A route can bend more tightly than a line.
            if crowding and (rerouted := self.routes.as_route()):
                self.record(rerouted)
                self._lay_stations()
                self._record_any(self.routes.refined(crowding))
        return self.weights

    def _crowding(self) -> list[float]:
        """Any other learner keeps the weights that it began with, so that learners can be compared."""
        return self.routes.crowding() if self.header.learner in ("robust", RULES) else []

    def grab(self, step: int, link: str = "") -> Drag:
        """Take hold of the current plan at ``step``, by the robot's position or by one of its links."""
        self._refuse_while_presses_wait()
        grip = Grip.on(self.plan(), step, link, self.scenario.robot, self.history)
        if self.learns_rules:
            return self.tutor.drag(grip)
        if not self.bounds.free.any():
            raise InputError(NOTHING_TO_TEACH)
        return self.weight_tutor.drag(grip)

    def release(self, pull: Pull) -> None:
        """Let go of a plan, which becomes the current one. That is one press and one update."""
        if pull.records is None:
            return
        (press, updated), belief = pull.records, None
        if press.plan != self.history.plan or self.history.pending:
            raise InputError("the lesson has changed since the plan was taken hold of. Drag it again")
        if not self.learns_rules:
            press, updated, belief = self.weight_tutor.released(press, updated)
        self.record(press)
        self.record(updated)
        if belief:
            self.weight_tutor.keep(belief)
        self.adopt(pull.plan, 0.0)

    def approve(self) -> None:
        tutor = self.tutor
        self._refuse_while_presses_wait()
        self.plan()
        self.record(
            records.Approved(self.history.plan, self.task, **tutor.learned(approved=self.history.plan))
        )
        if closing := tutor.closing():
            self.record(closing)

    def edit_rule(self, number: int, settings: Mapping[str, Any] | None) -> None:
        """Give the rule with this ``number``, from 1, the same ``settings``, other ones, or none at all."""
        self._refuse_while_presses_wait()
        self.record(self.tutor.edited(number, settings))

    def _refuse_while_presses_wait(self) -> None:
        if self.history.pending:
            raise InputError("presses are waiting to be learned from. Update first, or undo them")

    def undo(self) -> None:
        self._take_back(records.Undone(), "there is nothing to undo")

    def repeat(self) -> None:
        self._take_back(records.Repeated(), "there is no corrected plan to repeat")

    def widen(self) -> None:
        if not self.bounds.free.any():
            raise InputError(NOTHING_TO_TEACH)
        if self.learns_rules:
            self._refuse_while_presses_wait()
            self._record_any(self.routes.along_its_way() or self.routes.stations())  # Rules needed none.
        self._widen_to(self.bounds if self.learns_rules else wider_bounds(self.weights, self.bounds))

    def end(self, outcome: str) -> None:
        plan = self.current
        states, inputs = (plan.states.round(6).tolist(), plan.inputs.round(6).tolist()) if plan else ([], [])
        tasks, verdicts = (self.history.tasks, self.verdicts()) if len(self.history.tasks) > 1 else ([], [])
        successes, texts = [each.success for each in verdicts], [each.text for each in verdicts]
        judged = (self.standings.plan(endpoints, self.weights) for endpoints in tasks)
        motions = [motion_of(each and (each.unpaced or each)) for each in judged]
        belief = "" if self.learns_rules else self.weight_tutor.snapshot(self.belief, every=1)
        self.record(records.Ended(outcome, states, inputs, successes, texts, motions, belief))

    def record(self, record: records.Record, kept: Motion | None = None) -> None:
        """If the record calls for a new plan, that begins with ``kept``, and so continues the run."""
        if self._file:
            self._file.append(record)
            if not isinstance(record, records.NOT_TEACHING):
                self.is_unfinished = not isinstance(record, records.Ended)
        plan = self.history.plan
        self.history.apply(record)
        if isinstance(record, records.Relaid):
            self._take_features(self.scenario.with_features(record.features))
        if self.history.plan != plan:
            self.current, self.verdict, self.kept, self._seconds = None, UNJUDGED, kept, 0.0
            if kept is None:
                self._begin_run()

    def _record_any(self, *found: records.Record | None) -> None:
        for record in found:
            if record:
                self.record(record)

    def _begin_run(self) -> None:
        self._first_of_run, self._bursts = self.history.plan, Bursts(self.scenario.dt)
        for press in self.history.pending:  # of a lesson that is resumed in the middle of an iteration
            if press.plan == self.history.plan and not (self.learns_rules or press.to):
                self._bursts.add(press.step, press.key, self._as_tapped(press.key, np.array(press.direction)))

    def _take_back(self, record: records.Undone | records.Repeated, refusal: str) -> None:
        if not self.history.allows(record):
            raise InputError(refusal)
        self.record(record)
        self._lay_stations()
        self._begin_run()
        self._recall()

    def _recall(self) -> None:
        """Work out the belief behind the latest guess now, and not at the next press."""
        _ = self.tutor.conclusion() if self.learns_rules else self.belief

    def _widen_to(self, bounds: Bounds) -> None:
        widened, belief = self.weight_tutor.widened(bounds)
        self.record(widened)
        self.weight_tutor.keep(belief)
