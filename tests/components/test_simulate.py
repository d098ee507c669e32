import json

import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

import r0core
from r0core import CellModel, EpidemicModel
from r0dash import run_digits as digits
from r0dash.packing import pack
from r0dash.views.simulate import VIEW

LABELS, COURSE, DETAILS, GHOSTS, EFFECTIVE = VIEW.jobs
STILL = {"length": 1, "ageing": False}
SIR = EpidemicModel(**STILL, parameters={"k": 2}, contact="k", removal=1, units={"time": "week"})
ODD_MODELS = {
    "at the threshold": (EpidemicModel(**STILL, contact=1, recovery=1), "r is about 0"),
    "nobody leaves": (EpidemicModel(**STILL, contact=1), "settles at 100"),
    "nothing happens": (EpidemicModel(**STILL, contact=0), "settles at 0.01000%"),
    "gone within a life": (EpidemicModel(length=1, contact=0, removal=30), "fades away"),
    "no births": (CellModel(length=1, diffusion=1, division=0, death=2), "fades away"),
    "no crowding": (CellModel(length=1, diffusion=1, division=2), "grows without bound"),
}


def answer(job, model, carry=None, pins=(), **options):
    state = {"model": pack(model.to_toml()), "pins": list(pins)}
    state["options"] = {f"simulate.{key}": value for key, value in options.items()}
    return json.loads(to_json_plotly(job.answer({"state": state, "carry": carry})))


def words(reply):
    return json.dumps(
        [reply["props"], [p.get("sentence") for p in reply["plots"].values()]], ensure_ascii=False
    )


@pytest.mark.parametrize(("model", "phrase"), ODD_MODELS.values(), ids=ODD_MODELS)
def test_every_panel_is_filled_for_a_degenerate_model(model, phrase):
    reply = answer(COURSE, model)
    reply["plots"] |= answer(DETAILS, model)["plots"]
    assert len(reply["plots"]) == 4 + 2 * model.capabilities.infection
    for plot in reply["plots"].values():
        assert go.Figure(plot["figure"]).data and plot["sentence"].endswith(".")
    assert phrase in words(reply)
    assert "nan" not in words(reply) and "?" not in words(reply)


def test_the_sentences_give_the_closed_forms_with_units():
    plots = answer(COURSE, SIR, until=60)["plots"] | answer(DETAILS, SIR, until=60)["plots"]
    # 1 − (1 + log(2 × 0.9999)) / 2, and the root of 1 − z = 0.9999 exp(−2z).
    assert "peaks at 15.35% after 9.07" in plots["totals"]["sentence"]
    assert "leaving 79.68% of people removed" in plots["totals"]["sentence"]
    assert "r\xa0=\xa01.00 per week" in plots["growth"]["sentence"]
    assert plots["totals"]["figure"]["layout"]["xaxis"]["title"]["text"] == "Time (weeks)"
    assert ["simulate.until", 60] in plots["totals"]["settings"]


def test_growth_that_never_reaches_the_growth_rate_is_not_said_to():
    sentence = answer(DETAILS, r0core.load("A3.3"), until=1)["plots"]["growth"]["sentence"]
    assert "a rate of about 21, not at r\xa0=\xa09.00" in sentence


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (22.030885, 1e-6, "22.03"),
        (22.030885, 0.1, "22"),
        (36421.2, 0.1, "36,421"),
        (36421.2, 30, "about 36,000"),
        (1e-9, 3.5e-9, "below 5 × 10⁻⁹"),
    ],
)
def test_only_digits_that_hold_are_shown(value, error, shown):
    assert digits.number(value, error).split() == shown.split()


@pytest.mark.parametrize(
    ("key", "entry", "reason"),
    [("until", "soon", "not a number"), ("until", 0, "positive"), ("seed", 1, "below 1")],
)
def test_a_bad_setting_is_blamed_on_its_control(key, entry, reason):
    error = answer(COURSE, SIR, **{key: entry})["error"]
    assert error["key"] == f"simulate.{key}" and reason in error["reason"]


def test_a_run_that_takes_too_long_asks_for_a_shorter_one():
    with r0core.time_limit(0):
        error = answer(COURSE, SIR, until=61)["error"]
    assert error["key"] == "simulate.until" and "Shorten it" in error["reason"]


def test_each_pin_is_drawn_or_explained_and_the_other_places_are_cleared():
    word = pack(SIR.to_toml())
    pins = [
        {"model": word, "values": {"k": 3}},
        {"model": "A1"},
        {"model": word, "values": {"k": -1}},
    ]
    steps = [answer(GHOSTS, SIR, pins=pins)]
    while "more" in steps[-1]:
        steps.append(answer(GHOSTS, SIR, steps[-1]["more"]["carry"], pins))
    drawn = [step["plots"]["totals"]["marks"]["traces"] for step in steps]
    assert list(map(len, drawn)) == [1, 1, 1]
    assert max(drawn[-1][0]["y"]) == pytest.approx(0.300496, abs=1e-6)
    assert "settled" in words(steps[1]) and "negative" in words(steps[2])
    assert steps[2]["props"]["simulate-pin-3"] == {"children": None}


def test_the_first_cases_are_offered_as_whole_people():
    props = COURSE.answer({"state": {"model": "pandemic-flu"}})["props"]
    assert props['{"option":"simulate.cases"}']["placeholder"] == "auto: 6735"
