import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dircorr_ros.learning import ellipsoid
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.ellipsoid import convex_ellipsoid, newton_ellipsoid
from dircorr_ros.learning.space import SearchSpace


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    size=st.integers(1, 6),
    seed=st.integers(0, 999),
    thin=st.booleans(),
    scaled=st.booleans(),
    redundant=st.booleans(),
)
@pytest.mark.slow
def test_the_newton_ellipsoid_is_inside_its_polytope_and_matches_cvxpy(size, seed, thin, scaled, redundant):
    rng = np.random.default_rng(seed)
    units = 10.0 ** rng.uniform(-4, 4, size) if scaled else np.ones(size)
    space, truth, slant = (
        SearchSpace.box(Bounds(-units, units)),
        rng.uniform(-0.9, 0.9, size) * units,
        rng.normal(size=size),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ellipsoid, "convex_ellipsoid", lambda _: pytest.fail("Newton's method stalled"))
        for index in range(14):
            normal = (slant if thin and index % 4 else rng.normal(size=size)) / units
            normal *= np.sign(normal @ (space.ellipsoid.center - truth))
            offset = -normal @ space.ellipsoid.center
            space = space.cut(normal, offset)
            for copy, slack in [(1, 0), (1e6, 0), (1, 0.5)] if redundant else []:
                space = space.cut(copy * normal, copy * (offset - slack))

    # Where our ellipsoid is the unit ball, every face must be clear of it and CVXPY must find that ball.
    normals, distances = space.whitened()
    assert distances.min() >= 1 - 1e-9
    reference = convex_ellipsoid(normals / distances[:, None])
    assert reference.center == pytest.approx(np.zeros(size), abs=2e-3)
    assert reference.log_volume == pytest.approx(0, abs=1e-4)
    assert space.contains(truth)


def test_a_triangle_holds_its_steiner_ellipse():
    found = newton_ellipsoid(np.array([[-10.0, 0], [0, -10], [1 / 0.8, 1 / 0.8]]))  # corner at (−0.1, −0.1)
    assert found.center == pytest.approx([1 / 3 - 0.1] * 2, abs=1e-6)
    assert np.exp(found.log_volume) == pytest.approx(0.5 / (3 * np.sqrt(3)), rel=1e-5)


def test_cvxpy_takes_over_when_newton_stalls(monkeypatch):
    box, normal = SearchSpace.box(Bounds(np.zeros(3), np.ones(3))), np.array([1.0, 2, -1])
    expected = box.cut(normal, -1.0).ellipsoid.center
    monkeypatch.setattr(ellipsoid, "newton_ellipsoid", lambda _: None)
    assert box.cut(normal, -1.0).ellipsoid.center == pytest.approx(expected, abs=1e-3)


def test_a_cut_may_miss_the_ellipsoid_but_not_the_space():
    box = SearchSpace.box(Bounds(np.zeros(2), np.ones(2)))
    corner = box.cut(np.ones(2), -0.15)
    assert corner.ellipsoid.center == pytest.approx([0.05, 0.05], abs=1e-6)
    assert corner.ranges().upper == pytest.approx([0.15, 0.15])
    assert box.cut(np.ones(2), 0.1) is None
