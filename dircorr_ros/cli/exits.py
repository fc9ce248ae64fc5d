"""Which exits of a node are failures, for ``ros2 launch`` and our own supervisor alike."""

import signal

from dircorr_ros.cli.graph import ARM_BRIDGE, BRIDGES, EXECUTORS, KEEPERS, ends_graph

# A node that is told to stop before it has its signal handlers has not begun any work.
_STOPPED = (-signal.SIGINT, -signal.SIGTERM, 128 + signal.SIGINT)


def failure(node: str, status: int, ending: bool) -> str:
    """What went wrong, or nothing. A negative status is a signal; ``ending``, that all were told to stop."""
    if not status or not ends_graph(node, status):
        return ""
    if ending and (status in _STOPPED or node not in (*EXECUTORS, *KEEPERS)):
        return ""  # no landing and no lesson was cut short
    if status > 0:
        return f"{node} failed with status {status}"
    death = f"{node} died of signal {-status} ({signal.strsignal(-status)})"
    if node in BRIDGES:
        warning = f"{death}\nNothing commands the drone now. If it is in the air, it has NOT been landed."
        if node == "mambo_bridge":
            return warning
        return f"{warning}\nA Crazyflie then lands by itself: watch it."
    if node == ARM_BRIDGE:
        return f"{death}\nThe arm has NOT been braked. Its controller finishes the checked plan that it has."
    return death
