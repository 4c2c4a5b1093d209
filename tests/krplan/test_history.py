from dataclasses import replace

import numpy as np

from tests.krplan.histories import history, regular, through


def test_up_to_keeps_only_what_was_known():
    whole = history(regular(2010, through(2018, 2021), [2020]), regular(2021, [2021]))
    known = whole.up_to(2019)
    assert known.year.tolist() == [2018, 2019]
    assert known.kr_count.tolist() == [0, 0]
    assert len(whole.up_to(2021)) == 5
    assert len(whole.up_to(2017)) == 0


def test_one_number_in_two_types_is_two_items():
    two = history(regular(2010, [2020, 2021]), regular(2010, [2021], kind=1))
    two = replace(two, item=np.zeros(3, np.int64))
    assert two.opens_item().tolist() == [True, False, True]
