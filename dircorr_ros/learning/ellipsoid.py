"""The largest ellipsoid inside a polytope ``normals @ x <= limits``."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

_MOST_ITERATIONS = 60
_TOLERANCE = 1e-7  # on the duality gap and the residuals, which have no unit
_NEAR = 2.5  # faces further than this many radii from the last ellipsoid's centre are left out at first


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """These are the points ``center + axes @ u`` with ``|u| <= 1``."""

    center: Vector  # (n,)
    axes: Matrix  # (n, n)

    @property
    def log_volume(self) -> float:
        """This is the natural logarithm of its volume, relative to the unit ball's."""
        return float(np.linalg.slogdet(self.axes)[1])

    def whiten(self, normals: Matrix, limits: Vector) -> tuple[Matrix, Vector]:
        """Give the polytope where this ellipsoid is the unit ball: unit normals, and each face's distance."""
        stretched = normals @ self.axes
        reach = np.sqrt(np.einsum("ij,ij->i", stretched, stretched))
        return stretched / reach[:, None], (limits - normals @ self.center) / reach


def largest_ellipsoid(normals: Matrix, limits: Vector, near: Ellipsoid, inside: Vector) -> Ellipsoid | None:
    """Return the largest ellipsoid, or ``None`` if rounding leaves no room for one.

    ``near`` is the answer for a polytope with a face fewer, and ``inside`` (n,) is an interior point in the
    coordinates that whiten it. There even a very thin polytope is round, and most faces are plainly idle.
    """
    normals, distances = near.whiten(normals, limits)
    slacks = distances - normals @ inside
    used = distances < _NEAR
    while True:
        faces = normals[used] / slacks[used, None]
        found = newton_ellipsoid(faces) or convex_ellipsoid(faces)
        if found is None:
            if used.all():
                return None
            used[:] = True
            continue
        room = found.whiten(normals, slacks)[1]
        if (room[~used] >= 1).all():
            fit = min(room.min(), 1.0)  # so that it is inside whatever the solver's tolerance
            return Ellipsoid(near.center + near.axes @ (inside + found.center), fit * near.axes @ found.axes)
        used |= room < _NEAR


def newton_ellipsoid(faces: Matrix) -> Ellipsoid | None:
    """Solve for ``faces @ x <= 1`` by the primal-dual method of Zhang and Gao (2003), unless it stalls.

    With a multiplier y per face, the ellipsoid is ``(Aᵀ diag(y) A)^-½``, and reaches h toward each face.
    Newton steps drive ``Aᵀ(y h)``, ``A x + h + z − 1`` and ``y z`` to zero, keeping y and z positive.
    """
    count, size = faces.shape
    center, y = np.zeros(size), np.ones(count)
    system, residual = np.zeros((count + size, count + size)), np.empty(count + size)
    system[:count, count:] = faces
    diagonal = np.einsum("ii->i", system[:count, :count])
    z = None
    try:
        for _ in range(_MOST_ITERATIONS):
            shape = np.linalg.inv((faces.T * y) @ faces)
            overlaps = faces @ shape @ faces.T
            h = np.sqrt(overlaps.diagonal())
            if z is None:  # begin with the ellipsoid that just fits
                fit = 1 / h.max()
                y, h, shape, overlaps = y / fit**2, h * fit, shape * fit**2, overlaps * fit**2
                z = np.maximum(0.1, 1 - h)
            pull, room, gap = y * h, 1 - faces @ center - h, y @ z / count
            residual[count:] = -(pull @ faces)
            error = max(gap, np.abs(residual[count:]).max(), np.abs(room - z).max())
            if error < _TOLERANCE:
                return Ellipsoid(center, np.linalg.cholesky(shape))

            aim = min(0.1, error) * gap / y  # where y z should go next, over y
            residual[:count] = room - aim
            system[:count, :count] = overlaps * overlaps * y / (-2 * h[:, None])  # ∂h/∂ln y
            system[count:, :count] = (faces.T * y) @ system[:count, :count] + faces.T * pull
            diagonal -= z
            step = np.linalg.solve(system, residual)
            growth = step[:count]  # of y, relative
            z_growth = aim / z - 1 - growth
            step_size = min(1.0, max(0.8, 1 - error) / max(-growth.min(), -z_growth.min(), 1e-9))
            center, y, z = (
                center + step_size * step[count:],
                y + step_size * growth * y,
                z + step_size * z_growth * z,
            )
    except np.linalg.LinAlgError:
        pass
    return None


def convex_ellipsoid(faces: Matrix) -> Ellipsoid | None:
    """Solve the same by CVXPY and Clarabel, which is much slower, and the reference for Newton's method."""
    import cvxpy as cp

    size = faces.shape[1]
    axes, center = cp.Variable((size, size), PSD=True), cp.Variable(size)
    program = cp.Problem(cp.Maximize(cp.log_det(axes)), [cp.norm(faces @ axes, axis=1) + faces @ center <= 1])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate answer is shrunk until it fits
            program.solve(solver=cp.CLARABEL)
    except cp.SolverError:
        return None
    if center.value is None or axes.value is None:
        return None
    return Ellipsoid(np.asarray(center.value, dtype=float), np.asarray(axes.value, dtype=float))
