import numpy as np
import pytest

from numeric._numerics.rounding import clip_rounding
from symbolic.errors import CheckError


def test_rounding_is_removed_and_the_rest_is_left_alone():
    values = np.array([-1e-13, 0.3, 1 + 1e-13])
    assert clip_rounding("a share", values, 0, 1).tolist() == [0, 0.3, 1]
    assert clip_rounding("a wait", np.inf, 0) == np.inf


@pytest.mark.parametrize("wrong", [-1e-6, 1.000001, np.nan, np.inf])
def test_more_than_rounding_fails_and_is_named(wrong):
    with pytest.raises(CheckError, match=f"a share came out as {wrong:.12g}, .* from 0 to 1"):
        clip_rounding("a share", np.array([[0.5, wrong]]), 0, 1)


def test_each_value_may_have_its_own_range_and_allowance():
    high, allowed = np.array([1, 1000]), np.array([1e-3, 1])
    assert clip_rounding("calls", np.array([1, 1000.5]), 0, high, allowed=allowed)[1] == 1000
    with pytest.raises(CheckError, match=r"1\.5"):
        clip_rounding("calls", np.array([1.5, 1000]), 0, high, allowed=allowed)
