"""Laying stations along the routes of a lesson's tasks. Nothing here is given a gate or an obstacle."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, pairwise

import numpy as np

from dircorr_ros.arrays import Matrix, interpolate
from dircorr_ros.costs.station import AXES, ON_ROUTE, Pull, Station, Way
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.robot import NOWHERE
from dircorr_ros.scenarios.course import FEWEST_GAPS, PACE
from dircorr_ros.scenarios.spec import MAX_PULLS, Feature

OVERREACH = 1.7  # the bounds reach this many leeways each way
_SPARE_REACH = 1.25  # times as far as the others, as a spare station has a narrower share
_MOST_STATIONS = 40  # along one route, not counting the spare ones
_STRETCH = 2.5  # spacings: the length of a straight task that would get the same leeway
_BACKWARDS = 0.08  # of its length, by which a way must go away from its target to double back
_ROUNDABOUT = 1.7  # times as long as the straight line, from which a way is too far from that line


def leaves_the_line(path: Matrix) -> bool:
    """Say whether stations on the line between the ends of ``path`` (count, 3) could not teach it."""
    line, length = path[-1] - path[0], distances_along(path)[-1]
    direct = float(np.linalg.norm(line))
    back = -(np.diff(path, axis=0) @ line).clip(max=0.0).sum() / max(direct, NOWHERE)
    return bool(length > 2 * NOWHERE and (back > _BACKWARDS * length or length > _ROUNDABOUT * direct))


def with_stations(
    features: Sequence[Feature], problems: Iterable[Problem], taught: Iterable[str] = ()
) -> tuple[Feature, ...]:
    """Return ``features`` with pulls along every stretch of these problems' routes that has none.

    Pulls that no route passes are dropped, unless their names are among those that were ``taught``.
    """
    laid = {each.name: each for each in features}
    wanted = {term.station for name in taught if isinstance(term := laid[name].term, Pull)}
    for problem in problems:
        with suppress(SolveError):  # The planner says why a task has no way.
            way = ClearSolver(problem).leash().way
            known = (each.term.station for each in laid.values() if isinstance(each.term, Pull))
            passed = way.pulled_by(known, ON_ROUTE)
            for station in list(_missing(problem, way, passed)):
                number = next(at for at in count(1) if not any(_name(axis, at) in laid for axis in AXES))
                laid |= {each.name: each for each in _pulls(problem, station, number)}
                wanted.add(station)
            wanted |= set(passed)
    kept = [each for each in laid.values() if not isinstance(each.term, Pull) or each.term.station in wanted]
    if len(kept) > MAX_PULLS:
        raise InputError(f"the routes need {len(kept)} weights; the limit is {MAX_PULLS}. List fewer tasks")
    return tuple(kept)


def with_spares_opened(
    features: Sequence[Feature], problem: Problem, times: Sequence[float]
) -> tuple[Feature, ...]:
    """Return ``features`` with bounds for the spare stations that it passes near these ``times``, in s."""
    way = ClearSolver(problem).leash().way
    places = np.interp(times, problem.dt * np.arange(len(way.along)), way.along)
    passed = way.pulled_by(each.term.station for each in features if isinstance(each.term, Pull))
    opened = {
        station
        for station, along in passed.items()
        if station.spare and np.abs(places - along).min() < 1.2 * station.spacing
    }
    return tuple(
        replace(each, bounds=_bounds(problem, each.term.station, _SPARE_REACH))
        if isinstance(each.term, Pull) and each.term.station in opened and each.bounds == (0, 0)
        else each
        for each in features
    )


def _name(axis: str, number: int) -> str:
    return f"route {axis} {number}"


def _missing(problem: Problem, way: Way, passed: dict[Station, float]) -> Iterator[Station]:
    """Yield stations that fill the gaps between those that are ``passed``, and then the spare ones."""
    if (length := float(way.along[-1])) < NOWHERE:
        return
    gaps = max(problem.dt * problem.steps / PACE, 2 * (len(problem.via) + 1), FEWEST_GAPS)
    spacing = length / min(round(gaps), _MOST_STATIONS)
    places = sorted(along for station, along in passed.items() if not station.spare)
    for before, after in pairwise([-spacing / 2, *places, length + spacing / 2]):
        added = np.linspace(before, after, round((after - before) / spacing) + 1)[1:-1].tolist()
        yield from (_station_at(way, along, spacing, spare=False) for along in added)
        places += added
    spares = [along for station, along in passed.items() if station.spare]
    for before, after in pairwise(sorted(places)):
        if not any(before < along < after for along in spares):
            yield _station_at(way, (before + after) / 2, spacing, spare=True)


def _station_at(way: Way, along: float, spacing: float, spare: bool) -> Station:
    at, heading = (interpolate(along, way.along, rows) for rows in (way.path, way.frames[:, 0]))
    plain = [tuple((each.round(3) + 0.0).tolist()) for each in (at, heading / np.linalg.norm(heading))]
    station = Station(plain[0], plain[1], float(f"{spacing:.3g}"), spare=spare)
    misses = [abs(place - along) for place, _ in way.passes(station)]
    return replace(station, visit=1 + int(np.argmin(misses or [0.0])))


def _pulls(problem: Problem, station: Station, number: int) -> Iterator[Feature]:
    """Yield a pull along each axis that the robot can move along. Those of a spare station are pinned."""
    bounds = _bounds(problem, station, 0.0 if station.spare else 1.0)
    for axis, moves in zip(AXES, (problem.moves[:2].all(), problem.moves[2]), strict=True):
        if moves:
            yield Feature(_name(axis, number), Pull(axis, **vars(station)), bounds)


def _bounds(problem: Problem, station: Station, factor: float) -> tuple[float, float]:
    size = problem.robot.task_size(_STRETCH * station.spacing, problem.moves.astype(float))
    reach = float(f"{factor * OVERREACH * problem.robot.leeway * size:.3g}")
    return 0.0 - reach, reach
