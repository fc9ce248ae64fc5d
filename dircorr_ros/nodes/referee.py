"""The referee node: it ends a study's lesson once it is won or lost. Only ``dircorr study`` starts it."""

from __future__ import annotations

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.runtime import GraphNode, run
from dircorr_ros.research.study.rules import is_lost


class RefereeNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("referee")
        self._cap = self.setting("cap", 20)  # presses
        self._lesson, self._robot = msg.LessonState(), msg.ExecutionState()
        self._commands = self.publisher(msg.Command)
        self.subscribe(msg.LessonState, lambda lesson: setattr(self, "_lesson", lesson))
        self.subscribe(msg.ExecutionState, lambda robot: setattr(self, "_robot", robot))
        self.create_timer(0.1, self._judge)  # and so says it again until the learner has heard

    def _judge(self) -> None:
        lesson, robot = self._lesson, self._robot
        if lesson.outcome or not lesson.plan_id:
            return
        if lesson.success == lesson.SUCCEEDS:
            if robot.plan_id == lesson.plan_id and not robot.running:  # the participant has watched it
                self._commands.publish(msg.Command(action=msg.Command.ACCEPT))
        elif is_lost(lesson.presses, self._cap, plan_fails=lesson.settled):
            self._commands.publish(msg.Command(action=msg.Command.QUIT))


if __name__ == "__main__":
    run(RefereeNode)
