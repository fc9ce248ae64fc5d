"""The interface between the executor and whatever moves: playback, an arm or a drone. Times are in s."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import ExecutionState, Trajectory


@dataclass(frozen=True)
class Alarm:
    """An alarm says why a run was stopped or refused."""

    reason: str  # a name from docs/reference/faults.md
    detail: str  # a sentence for the teacher
    lands: bool = False  # for a drone: hovering is not enough


class Driver(ABC):
    """A driver moves one robot along plans, and looks after its safety. The executor tells it when to.

    The defaults are those of a robot that stands on the ground.
    """

    report: Callable[[Alarm], None]  # The executor sets this. Every stop goes through it.
    outlives_lesson = True  # whether it goes on to serve a lesson that follows the one that has ended

    @property
    @abstractmethod
    def is_idle(self) -> bool:
        """This is true if the robot is at rest, and could begin a run."""

    @property
    @abstractmethod
    def is_running(self) -> bool:
        """This is true while the robot follows a plan, and not while it goes to the start or brakes."""

    @abstractmethod
    def start(self, now: float, plan: Trajectory) -> None:
        """Set off on a plan, or report why not."""

    @abstractmethod
    def halt(self, now: float, action: str, alarm: Alarm | None) -> None:
        """Obey stop, land or kill, and report the ``alarm`` unless the robot was at rest anyway."""

    @abstractmethod
    def advance(self, now: float, is_ending: bool) -> None:
        """Take one control step. ``is_ending`` says that no further run will be asked for."""

    @abstractmethod
    def progress(self, now: float) -> tuple[Trajectory, float]:
        """Return the plan of the present or last run, and the step that was reached, with its fraction."""

    @abstractmethod
    def describe(self, now: float, state: ExecutionState, hears_planner: bool) -> None:
        """Fill in the phase and the measurements. Clear ``state.ready`` if it is still connecting.

        ``hears_planner`` is false until the first plan comes, which can be seconds after a console has it.
        """

    def see(self, now: float, world: World) -> None:  # noqa: B027
        """Go by this world from now on. Only its objects differ from the last one's."""

    def offer(self, now: float, plan: Trajectory) -> None:  # noqa: B027
        """Hear of the planner's latest plan, which takes over a run if its ``first_step`` is above 0."""

    def alarm_for(self, action: str, cause: str = "") -> Alarm:
        """Name a stop, land or kill that the teacher asked for, or that had another ``cause``."""
        if cause:
            return Alarm("interrupted", f"Stopped, because {cause}.")
        return Alarm("stop_requested", "Stopped, as the teacher asked.")

    def no_such_plan(self, plan_id: str) -> Alarm:
        return Alarm("no_plan", f"Not starting: there is no solved plan {plan_id[:40]!r}.")

    def lockout(self) -> Alarm | None:
        """Say why the robot may never run again, if that is so."""
        return None

    def can_consider(self, now: float) -> bool:
        """Say whether a request can be looked at now. This is asked first in every control step."""
        return True

    def refusal(self, plan: Trajectory, preview: bool) -> Alarm | None:
        """Say why a plan may not be run or previewed, where waiting would not help."""
        return None if plan.is_sound else self.no_such_plan(plan.plan_id)

    def hindrance(self, now: float) -> Alarm | None:
        """Say why the robot cannot set off yet. A request waits a moment for that to pass."""
        return None

    def end_lesson(self, now: float, accepted_plan: str) -> bool:
        """Begin to come to rest for good. Return true to have the accepted plan run first."""
        self.halt(now, "stop", None)
        return False

    def is_done(self, now: float) -> bool:
        """Say whether the robot is at rest for good. This is asked only once the lesson has ended."""
        return self.is_idle
