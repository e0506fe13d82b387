import pytest

import framework
from framework.families.stabilizer.distance import exact_distance
from framework_plugins.codes.stabilizer.polar import reliability_order
from tests.support import assert_verified

TABLE_3 = {
    (3, 1): (7, 1, 3), (4, 1): (15, 7, 3), (5, 1): (31, 21, 3), (5, 2): (31, 11, 5), (5, 3): (31, 1, 7),
    (6, 1): (63, 51, 3), (6, 2): (63, 39, 5), (6, 3): (63, 27, 7), (7, 1): (127, 113, 3), (7, 2): (127, 99, 5),
    (7, 3): (127, 85, 7),
}  # fmt: skip


@pytest.mark.parametrize(("m", "t"), TABLE_3)
def test_table_3(m, t):
    code = framework.make_code("quantum-bch", m=m, t=t)
    assert (code.n, code.k, code.distance) == TABLE_3[m, t]
    assert_verified(code)
    if m < 7:
        assert exact_distance(code.stabilizers, code.logical_flips_of) == code.distance


def test_table_4():
    assert list(reliability_order(8) + 1) == [1, 5, 3, 2, 7, 6, 4, 8]
    assert list(reliability_order(16) + 1) == [1, 9, 5, 3, 2, 13, 11, 7, 10, 6, 4, 15, 14, 12, 8, 16]
    assert list(reliability_order(32)[:16] + 1) == [1, 17, 9, 5, 3, 2, 25, 21, 13, 19, 11, 18, 7, 10, 29, 6]
