import pytest

from epinotes.estimators import intervals


def test_a_count_has_garwoods_interval():
    # R: poisson.test(10)$conf.int, poisson.test(0)$conf.int
    assert intervals.count(10)[:3] == pytest.approx((10, 4.795389, 18.390356))
    assert intervals.count(0)[:3] == pytest.approx((0, 0, 3.688879))


def test_eleven_against_one_is_no_ratio():
    assert intervals.count_ratio(11, 1).reason == "too few events"
    assert intervals.count_ratio(100, 50)[:3] == pytest.approx((2, 1.42429, 2.80842), abs=1e-4)


def test_a_reduction_swaps_the_bounds():
    assert intervals.Estimate(0.25, 0.2, 0.5).reduction()[:3] == pytest.approx((75, 50, 80))


def test_mean_and_median():
    # R: t.test(1:20)$conf.int; qbinom(0.025, 20, 0.5) gives the 6th and 15th values
    assert intervals.mean(range(1, 21))[:3] == pytest.approx((10.5, 7.731189, 13.268811))
    assert intervals.median(range(1, 21))[:3] == (10.5, 6, 15)
    assert not intervals.median([1, 2, 3]).known


def test_open_durations_lengthen_the_censored_median():
    durations, ended = [1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8], [False] * 4 + [True] * 7
    assert intervals.median(durations).value == 3
    assert intervals.censored_median(durations, ended).value == 5
    assert not intervals.censored_median(range(20), [True] * 5 + [False] * 15).known
