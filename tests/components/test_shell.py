import math

import pytest

import r0core
from r0dash import shell
from r0dash.naming import shown
from r0dash.packing import pack
from r0dash.roles import Roles
from r0dash.shell.picker import search_words
from r0dash.views import analyse, contour, explore
from r0dash.views.explore import outline, response

JOBS = {job.name: job for job in shell.JOBS}
# R0 = 3 as stated. Half of the contacts and a vaccine that protects 20% leave 1.2.
CALIBRATED = r0core.EpidemicModel(
    length=2,
    ageing=False,
    units={"time": "day"},
    parameters={"days": 4, "kept": {"value": 0.5, "baseline": 1}, "reach": 0.4, "known": 3},
    contacts=[{"ages": [0, 1], "matrix": [[4, 2], [2, 4]], "weight": "kept"}],
    removal="1 / days",
    vaccine={"efficacy": 0.5, "coverage": "reach"},
    calibration={"r0": "known"},
)
STATE = {"model": pack(CALIBRATED.to_toml())}


def words(job, state, *inputs):
    reply = JOBS[job].answer({"state": state, "inputs": inputs})
    return {name: props.get("children") for name, props in reply["props"].items()}


def test_the_headline_has_r_with_the_baseline_beside_it_and_the_doubling_time():
    found = words("headline", STATE)
    assert [found[f"r0{part}"] for part in ("-name", "", "-baseline")] == ["R", "1.20", "3.00"]
    assert float(found["r0-full"]) == pytest.approx(1.2, rel=1e-8)
    assert "so that R₀ is 3 with no measures" in found["r0-calibration"]
    doubling = math.log(2) / ((1.2 - 1) / 4)
    assert words("doubling", STATE)["r0-doubling"].endswith(f"doubles every {doubling:.1f} days.")


def test_the_landing_page_says_what_its_number_is():
    found = words("headline", {})
    assert (found["r0-caption"], found["r0"]) == ("Basic reproduction number", "1.953037627")
    assert found["r0-baseline"] is None


def test_for_data_in_bands_the_polynomial_waits_until_it_is_asked_for():
    assert words("polynomial", STATE, None)["r0-degree"] is None
    assert words("polynomial", STATE, 1)["r0-degree"].startswith("12: 1.2")
    front, rest = outline(CALIBRATED)
    assert front[1:] == ["Who is infected", "Who meets whom", "Who is immune"]
    assert "Error of one polynomial" in rest


def test_digits_suit_the_model_and_never_outrun_the_error():
    numbers = [shown(r0core.load(name), math.pi, 1e-12) for name in ("B3", "sir", "childhood")]
    assert numbers == ["3.141592654", "3.142", "3.14"]
    assert shown(r0core.load("B3"), math.pi, 0.02) == "3"


def test_a_vaccine_is_a_measure_though_it_has_no_baseline():
    assert Roles.of(CALIBRATED) == Roles(["known"], ["kept", "reach"], ["days"])


def test_the_page_says_why_a_slider_does_not_move_a_calibrated_r0():
    def sentence(name):
        reply = response.curve.answer({"state": STATE | {"last": name}})
        return reply["plots"]["response"]["sentence"]

    assert sentence("days").startswith("R stays at 1.20")
    assert "rescaled to keep R₀ at its stated value" in sentence("days")
    assert "rescaled" not in sentence("kept")
    assert "These do not move R₀: new infections are rescaled" in str(
        words("sidebar", STATE)["parameters"]
    )


@pytest.mark.parametrize(
    ("search", "preset"),
    [
        ("measles", "measles"),
        ("influenza", "pandemic-flu"),
        ("coronavirus", "covid"),
        ("mosquito", "malaria"),
        ("seir", "seir"),
        ("seir", "flu"),
    ],
)
def test_the_picker_finds_a_model_by_disease_synonym_and_structure(search, preset):
    found = [each.name for each in r0core.presets() if search in search_words(each).casefold()]
    assert preset in found
    assert "A3.1" not in found


def test_no_view_calls_the_number_under_measures_r0():
    state = {"model": "seir", "options": {"contour.points": 3, "uncertain.beta": "0.9 to 1.1"}}
    for job in (*explore.VIEW.jobs, *contour.VIEW.jobs, *analyse.VIEW.jobs):
        reply = job.answer({"state": state})
        assert "error" not in reply
        if not job.name.startswith("flow-"):  # the formula is given for the baseline too
            assert "R₀" not in str(reply), job.name
