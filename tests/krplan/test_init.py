import subprocess
import sys

import pytest

import krplan


def test_the_public_names_are_there_and_no_others():
    assert set(krplan.__all__) <= set(dir(krplan))
    assert isinstance(krplan.fit_weibull([1, 2, 4]), krplan.WeibullFit)
    assert issubclass(krplan.FitError, ValueError)
    with pytest.raises(AttributeError, match="fit_gamma"):
        krplan.fit_gamma  # noqa: B018


def test_the_import_needs_no_numpy_and_a_fit_no_scipy():
    script = (
        "import sys, krplan; print('numpy' in sys.modules);"
        "krplan.fit_weibull([1, 2, 4]); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"False"]
