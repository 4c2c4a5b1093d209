import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from krplan.ranking import auc, named_share

ITEMS = st.lists(
    st.tuples(st.sampled_from([0, 0.1, 0.5, 1]), st.booleans(), st.integers(0, 2)), min_size=1
)


@given(ITEMS)
def test_auc_is_the_share_of_pairs_in_the_right_order(items):
    probability, needed, _ = map(np.array, zip(*items, strict=True))
    pairs = np.sign(probability[needed, None] - probability[~needed])
    expected = (pairs.mean() + 1) / 2 if pairs.size else np.nan
    assert auc(probability, needed) == approx(expected, nan_ok=True)


@given(ITEMS)
def test_the_named_items_are_each_types_likeliest(items):
    probability, _, kind = map(np.array, zip(*items, strict=True))
    counts = np.bincount(kind, minlength=3) // 2
    share = named_share(probability, kind, counts)
    for each, count in enumerate(counts):
        own = probability[kind == each]
        assert share[kind == each].sum() == approx(count)
        assert share[kind == each] @ own == approx(np.sort(own)[::-1][:count].sum())
