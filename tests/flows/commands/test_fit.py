import json
import math
from pathlib import Path

import pytest
from pytest import approx

from krplan.fitting import fit_weibull_regression
from tests.outside_data import PUBLISHED_FITS, lifetime_set, shipped_by
from tests.projects import krplan

MANUAL = Path(__file__).parents[3] / "docs" / "fit.md"


@pytest.fixture
def fit(tmp_path):
    def run(text, *options):
        (tmp_path / "lives.csv").write_text(text, encoding="utf-8")
        return krplan("fit", tmp_path / "lives.csv", *options)

    return run


@pytest.mark.parametrize(("name", "expected"), PUBLISHED_FITS)
def test_published_sets(name, expected):
    result = krplan("fit", lifetime_set(name), "--json")
    assert (result.status, result.err) == (0, "")
    found = json.loads(result.out)
    assert (found["shape"], found["scale"], found["log_likelihood"]) == approx(expected, rel=1e-5)
    assert "expected_events" not in found


def test_bearing_cages_within_a_horizon():
    result = krplan("fit", lifetime_set("bearing_cage"), "--horizon", 300, "--json")
    assert json.loads(result.out)["expected_events"] == approx(5.058, abs=5e-4)


def test_the_manual_shows_what_the_command_prints(fit):
    session = MANUAL.read_text(encoding="utf-8").split("$ cat pumps.csv\n")[1].split("```")[0]
    table, shown = session.split("$ krplan fit pumps.csv --horizon 2\n")
    assert fit(table, "--horizon", 2).out == shown


def test_under_late_entry_both_curves_start_at_the_first_entry(fit):
    table = "time,entry\n11,10\n13,10\n14,10\n19,10\n"
    found = json.loads(fit(table, "--json").out)
    hazard = (13 / found["scale"]) ** found["shape"] - (10 / found["scale"]) ** found["shape"]
    out = fit(table).out
    assert "reached the age 10 " in out
    assert ["13", "0.5000", f"{math.exp(-hazard):.4f}"] in map(str.split, out.splitlines())


def test_remarks_stay_out_of_the_json(fit):
    result = fit("Age,serial\n3,A\n5,B\n9,D\n", "--json")
    assert json.loads(result.out)["events"] == 3
    assert "'Age' was read as time" in result.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,event\n", "lives.csv: The table holds no lives"),
        ("time,event\n4,0\n5,0\n", "lives.csv: No life has ended"),
        ("time,event\n4,0\n5,1\n", "no finite estimate"),
        ("time,event\n4,1\n-5,1\n", "lives.csv, row 3, column time: the age -5 is negative"),
    ],
)
def test_a_refusal_prints_no_result(fit, text, words):
    result = fit(text, "--json")
    assert (result.status, result.out) == (1, "")
    assert words in result.err


def test_wrong_calls(fit, tmp_path):
    assert krplan("fit", tmp_path / "absent.csv").status == 2
    for horizon in ("-1", "nan", "soon"):
        result = fit("time\n3\n5\n", "--horizon", horizon)
        assert (result.status, result.out) == (2, "")


def test_covariates_may_bear_a_name_that_would_mean_the_time(fit):
    # The Rossi data, whose Weibull regression lifelines' manual prints.
    text = shipped_by("lifelines", "rossi.csv").read_text().replace("week,arrest", "time,event")
    names = ["fin", "age", "race", "wexp", "mar", "paro", "prio"]
    found = json.loads(fit(text, "--json", *(f"--covariate={name}" for name in names)).out)
    assert found["log_likelihood"] == approx(-679.92, abs=0.005)
    effects = [found["effects"][name]["coefficient"] for name in ("fin", "age", "prio")]
    assert effects == approx([0.27, 0.04, -0.07], abs=0.005)


def test_the_manual_shows_what_covariates_give(fit):
    session = MANUAL.read_text(encoding="utf-8").split("$ cat sites.csv\n")[1].split("```")[0]
    table, shown = session.split("$ krplan fit sites.csv --covariate site\n")
    assert fit(table, "--covariate", "site").out == shown


def test_a_category_may_be_numbers_or_words_typed_in_any_case(fit):
    table = (
        "time;Depot;site\n4;7;Coast\n5;7;coast\n7;7;coast \n12;9;hills\n15;9;hills\n21;9;HILLS\n"
    )
    for option, term in (("--category=depot", "depot=9"), ("--covariate=site", "site=hills")):
        [(name, effect)] = json.loads(fit(table, option, "--json").out)["effects"].items()
        assert (name, effect["life_ratio"]) == (term, approx(3))


@pytest.mark.parametrize(
    ("option", "status", "words"),
    [
        ("--covariate=load", 1, ["has 2 faulty rows", "row 3", "missing", "row 5", "2O"]),
        ("--covariate=lode", 2, ["no column 'lode'", "'load'"]),
        ("--covariate=time", 2, ["cannot be a covariate"]),
        ("--prior-sd=1", 2, ["--covariate"]),
    ],
)
def test_a_covariate_that_cannot_be_used_is_named(fit, option, status, words):
    result = fit("time,load\n1,5\n2,\n4,7\n3,2O\n7,9\n6,1\n", option)
    assert result.status == status
    assert [word for word in words if word not in result.err] == []


def test_the_scale_is_at_the_means_wherever_a_number_has_its_zero(tmp_path):
    times, loads = [9, 14, 7, 11, 5, 8, 3, 6], [-3, -3, -1, -1, 1, 1, 3, 3]
    found = {}
    for offset in (0, 2000, 10**9):
        rows = (f"{time},{load + offset}" for time, load in zip(times, loads, strict=True))
        (file := tmp_path / "lives.csv").write_text("\n".join(["time,load", *rows]), "utf-8")
        found[offset] = json.loads(krplan("fit", file, "--covariate", "load", "--json").out)
        assert found[offset]["means"] == {"load": offset}
    centred = fit_weibull_regression(times, covariates={"load": loads})
    for each in found.values():
        scale = [each[name] for name in ("scale", "scale_low", "scale_high")]
        assert scale == approx([centred.scale, *centred.scale_interval()], rel=1e-5)
    assert found[10**9]["scale_at_zero"] is None


def test_a_reference_level_without_events_is_the_one_that_is_named(tmp_path):
    rows = [
        "9,0,cliff",
        "7,0,cliff",
        "4,1,dune",
        "6,1,dune",
        "8,0,dune",
        "5,1,inland",
        "9,1,inland",
    ]
    (file := tmp_path / "lives.csv").write_text("\n".join(["time,event,site", *rows]), "utf-8")
    assert "estimate for `site=cliff`:" in krplan("fit", file, "--covariate", "site").err
