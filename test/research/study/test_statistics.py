import math

import pytest

from dircorr_ros.research.study.statistics import Summary, paired, two_sample


@pytest.mark.parametrize(
    ("better", "worse", "t", "p"),
    [
        ((97.65, 6.64), (80.00, 31.62), 2.25, 0.031),
        ((11.21, 3.62), (3.66, 2.29), 7.27, 2.94e-8),
        ((0.82, 1.42), (0, 0), 2.38, 0.023),
    ],
)
def test_the_papers_arm_summaries_give_its_t_values(better, worse, t, p):
    test = two_sample(Summary(*better, 17), Summary(*worse, 17))
    assert (round(test.t, 2), test.freedom) == (t, 32)
    assert test.p == pytest.approx(p, rel=0.03)


def test_the_deviation_is_the_samples_as_in_the_paper():
    assert str(Summary.of([100] * 15 + [80] * 2)) == "97.65 ± 6.64"


def test_a_paired_test_sees_a_steady_difference_that_a_two_sample_test_misses():
    pairs = [(11, 10), (22, 20), (33, 30)]
    test = paired(pairs)
    assert (test.t, test.freedom) == (pytest.approx(2 * math.sqrt(3)), 2)
    assert test.p == pytest.approx(1 - math.sqrt(6 / 7))
    assert two_sample(*map(Summary.of, zip(*pairs, strict=True))).p > 0.8


@pytest.mark.parametrize("pairs", [[], [(1, 2)], [(100, 80), (100, 80)]])
def test_too_few_or_constant_values_have_no_t(pairs):
    assert paired(pairs) is None
    assert two_sample(Summary.of([a for a, _ in pairs]), Summary.of([b for _, b in pairs])) is None
