import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krplan.meters import Fault, Readings, clean

NAN = np.nan
STEADY = [500, 1500, 2500, 3500, 4500, 5500]


def cleaned(meter, years=6, **columns):
    """Items of 2020, a row of `meter` each, with reports from 2020 on."""
    meter = np.array(meter, float).reshape(-1, years)
    names = ("last_kr_year", "meter_at_last_kr", "meter_since_kr")
    cells = {name: np.full(meter.shape, NAN) for name in names}
    for name, values in columns.items():
        cells[name][0] = values
    item, year = np.indices(meter.shape).reshape(2, -1)
    cells = {name: values.ravel() for name, values in cells.items()}
    repaired = ~np.isnan(cells["last_kr_year"])
    born = np.full(meter.size, 2020.0)
    return clean(
        Readings(item, 0 * item, year + 2020, born, repaired=repaired, meter=meter.ravel(), **cells)
    )


@pytest.mark.parametrize(
    ("meter", "total", "faults"),
    [
        (STEADY, STEADY, {}),
        ([500, NAN, NAN, 3500, NAN, 5500], [500, NAN, NAN, 3500, NAN, 5500], {}),
        ([500, 1500, 1500, 1500, 2500, 3500], [500, 1500, 1500, 1500, 2500, 3500], {}),
        ([500, 1500, 25000, 3500, 4500, 5500], [500, 1500, NAN, 3500, 4500, 5500], {2: "JUMP"}),
        ([50000, 1500, 2500, 3500, 4500, 5500], [NAN, *STEADY[1:]], {0: "JUMP"}),
        ([500, 1500, 2500, 2400, 4500, 5500], [500, 1500, 2500, NAN, 4500, 5500], {3: "BACKWARDS"}),
        ([500, 1500, 2500, 300, 1300, 2300], STEADY, {3: "REPLACED"}),
        # A lost digit looks like a new meter, until the old one goes on.
        ([500, 1500, 2500, 350, 4500, 5500], STEADY, {3: "REPLACED"}),
        # A used meter was fitted: the next reading confirms it.
        ([500, 1500, 80000, 81000, 82000, 83000], [500, 1500, NAN, *STEADY[3:]], {2: "JUMP"}),
    ],
)
def test_use_goes_on_over_what_befalls_a_meter(meter, total, faults):
    use = cleaned([meter, STEADY, STEADY, STEADY])
    np.testing.assert_allclose(use.total[:6], total)
    assert {at: Fault(use.fault[at]).name for at in np.flatnonzero(use.fault)} == faults


KR = [NAN, NAN, NAN, 2023, 2023, 2023]


@pytest.mark.parametrize(
    ("meter", "columns", "after"),
    [
        (STEADY, {}, [500, 1500, 2500]),
        (STEADY, {"meter_at_last_kr": [NAN, NAN, NAN, 2600, NAN, 2600]}, [900, 1900, 2900]),
        ([500, 1500, 2500, 400, 1400, 2400], {}, [400, 1400, 2400]),
        ([NAN] * 6, {"meter_since_kr": [500, 1500, 2500, 400, 1400, 2400]}, [400, 1400, 2400]),
        ([500, 1500, 2500, NAN, NAN, 5500], {}, [500, 1500, 2500]),
    ],
    ids=["at mid-year", "as reported", "meter renewed", "only since", "over blanks"],
)
def test_use_in_a_life_starts_again_at_a_kr(meter, columns, after):
    use = cleaned(meter, last_kr_year=KR, **columns)
    np.testing.assert_allclose(use.life, [500, 1500, 2500, *after])
    assert not use.fault.any()


def test_a_shrunk_rate_foretells_use_better_than_the_items_own_or_its_types():
    random = np.random.default_rng(1)
    true = random.normal(1000, 150, 2000)
    yearly = np.maximum(true[:, None] + random.normal(0, 260, (2000, 6)), 0)
    rate = cleaned(yearly.cumsum(axis=1)).rate[5::6]
    # With τ² = σ² / 3 the best weight is a half, and leaves 150 / √2 of error.
    assert np.std(rate - true) == pytest.approx(106, rel=0.05)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([NAN, 0, 90, 1e3, 1100, 2e3, 3e3, 1e6]), min_size=12, max_size=12))
def test_any_readings_give_use_that_never_falls_and_needs_no_later_report(meter):
    use = cleaned(meter, last_kr_year=KR)
    for total in use.total.reshape(2, 6):
        assert (np.diff(total[~np.isnan(total)]) >= 0).all()
    assert not (use.life < 0).any()
    assert not (use.rate < 0).any()
    earlier = cleaned(np.reshape(meter, (2, 6))[:, :4], years=4, last_kr_year=KR[:4])
    for name in ("total", "life", "rate", "fault"):
        np.testing.assert_allclose(
            getattr(use, name).reshape(2, 6)[:, :4].ravel(), getattr(earlier, name)
        )
