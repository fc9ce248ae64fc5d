"""Stands where a node would, to record what its logic sends, on a clock that the test moves."""

from copy import deepcopy

from dircorr_ros.protocol import Outlet


class Recorder:
    def __init__(self):
        self.now, self.sent, self.warnings, self.exits = 0.0, [], [], []
        self.outlet = Outlet(
            lambda data: self.sent.append(deepcopy(data)),
            self.warnings.append,
            self.exits.append,
            lambda: self.now,
        )

    def all(self, kind):
        return [data for data in self.sent if isinstance(data, kind)]

    def last(self, kind):
        return self.all(kind)[-1]
