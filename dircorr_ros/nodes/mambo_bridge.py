"""This is ``drone_bridge`` under the name that it has when it flies a Mambo."""

from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.nodes.drone_bridge import DroneBridge

if __name__ == "__main__":
    run(lambda: DroneBridge("mambo_bridge"))
