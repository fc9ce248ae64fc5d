"""An arm's starts and targets, from all the ways in which they may be written."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import fold
from dircorr_ros.geometry.shape_settings import ORIENTATION, read_orientation
from dircorr_ros.geometry.shapes import Quaternion, rotation_of
from dircorr_ros.geometry.verdict import standing_fault
from dircorr_ros.geometry.world import Objects, World
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.inverse_kinematics import inverse_kinematics, solutions

_ROOMY = 0.01  # m beyond the margin. A posture with less counts as further away, by up to a radian.
_MOST_YAW = 0.9  # rad by which the hand of a made-up task may be turned from its most natural heading
_ROUNDS = 4  # of inverse kinematics from random postures, while none is clear


class Postures:
    """This reads joint positions (n,) for an arm among ``objects``, from which it must keep ``spare`` m."""

    def __init__(self, chain: Chain, objects: Objects, spare: float, is_level: bool = False) -> None:
        """With ``is_level``, a place for the hand keeps the tilt of the posture that it is to be near."""
        self._chain, self._world, self._is_level = chain, World(objects=objects, margin=spare), is_level

    def read_ends(self, start: Entry, target: Entry, near: Vector | None = None) -> tuple[Vector, Vector]:
        """A pose of the hand gets the posture nearest to the other end, or else to ``near`` or the middle."""
        first, last = self.joints(start, may_be_place=False), self.joints(target, may_be_place=True)
        if first is None:
            middle = self._chain.bounds.clip(-np.pi, np.pi).mean(axis=0)
            first = self.posed(start, next(each for each in (last, near, middle) if each is not None))
        return first, self.posed(target, first) if last is None else last

    def joints(self, end: Entry, may_be_place: bool) -> Vector | None:
        """Read joint positions from a list, or by name. Return ``None`` if ``end`` is about the hand."""
        names = self._chain.names
        if isinstance(end.value, dict):
            keys = [fold(name) for name in names]
            if "hand" in end.fields() and (
                isinstance(end.fields()["hand"].value, list) or "hand" not in keys
            ):
                return None
            if "joints" in end.fields() and "joints" not in keys:
                return self.joints(end.fields(["joints"])["joints"], may_be_place=False)
            others = [fold(joint.name) for joint in self._chain.moving]  # as a joint_states message has them
            fields = end.fields(dict.fromkeys([*keys, *others, "hand"]), required=keys)
            return self._chain.onto_limits(np.array([fields[key].number() for key in keys]))
        count = len(end.value) if isinstance(end.value, list) else 1
        if count == len(names):
            return self._chain.onto_limits(
                np.array(end.numbers() if isinstance(end.value, list) else [end.number()])
            )
        if count == 3 and may_be_place:
            return None
        place = ", or 3 for the hand's place" if may_be_place and len(names) != 3 else ""
        hint = end.pose_hint() if isinstance(end.value, list) else ""
        raise end.error(f"needs {len(names)} numbers ({', '.join(names)}){place}, not {count}.{hint}")

    def posed(self, end: Entry, near: Vector) -> Vector:
        """Read a place or a pose for the hand, and return a posture for it."""
        is_pose = isinstance(end.value, dict)
        place = end.fields(["hand", *ORIENTATION])["hand"] if is_pose else end
        position, quaternion = np.array(place.numbers(3)), read_orientation(end) if is_pose else None
        try:
            return self.for_hand(position, quaternion, near)
        except InputError as error:
            raise place.error(str(error)) from None

    def for_hand(self, place: Vector, quaternion: Quaternion | None, near: Vector) -> Vector:
        """Return the posture nearest to ``near`` that is clear, and puts the hand at ``place`` (3,), in m."""
        fault = ""
        for postures in self._candidates(place, quaternion, near):
            sweep = self._chain.sweep(postures)
            room = (
                sweep.clearance(self._world, self._world.spare + _ROOMY).min(axis=1, initial=np.inf)
                - self._world.spare
            )
            distances = np.linalg.norm(postures - near, axis=1) + 1 - np.clip(room / _ROOMY, 0, 1)
            order = np.lexsort([distances.round(3), np.minimum(room, 0.0) * -1])
            for posture in postures[order[: max((room >= 0).sum(), 1)]]:
                if not (fault := standing_fault(self._world, self._chain.sweep(posture[None]))):
                    return posture
        raise InputError(f"has no posture that is clear. In the best one the arm {fault}")

    def made_up(self, place: Vector, like: Vector, rng: np.random.Generator) -> Vector | None:
        """Return a posture at ``place``, with the tilt of ``like`` and some other heading, if any."""
        from scipy.spatial.transform import Rotation

        (x, y, _), rotation = self._chain.hand(like[None])[0], self._chain.orientations(like[None])[0]
        yaw = np.arctan2(place[1], place[0]) - np.arctan2(y, x) + rng.uniform(-_MOST_YAW, _MOST_YAW)
        turned = Rotation.from_euler("z", yaw).as_matrix() @ rotation if self._chain.can_hold else None
        found = solutions(
            self._chain, place, turned, like, 0, may_yaw=self._chain.can_hold == "tilt", count=8
        )
        return min(found, key=lambda each: float(np.linalg.norm(each - like)), default=None)

    def _candidates(self, place: Vector, quaternion: Quaternion | None, near: Vector) -> Iterator[Matrix]:
        """Yield postures (count, n) that reach it: first those that are near. Raises ``InputError``."""
        rotation = None if quaternion is None else rotation_of(quaternion)
        if may_yaw := rotation is None and self._is_level and bool(self._chain.can_hold):
            rotation = self._chain.orientations(near[None])[0]
        if rotation is None:
            yield inverse_kinematics(self._chain, place, near)[None]
        has_any = rotation is None
        for seed in range(_ROUNDS):
            if len(found := solutions(self._chain, place, rotation, near, seed, may_yaw)):
                has_any = True
                yield found
        if not has_any:
            inverse_kinematics(self._chain, place, near)  # It says so if even the place is out of reach.
            how = "without tilting the hand" if may_yaw else "with that orientation"
            raise InputError(f"can be reached, but not {how}, within the joints' limits")
