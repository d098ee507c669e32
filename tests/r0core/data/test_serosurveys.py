"""One made-up serosurvey, in the layouts in which they are published."""

import math

import pytest

from r0core import AmbiguityError, ModelError, read_serosurvey

BANDS, POSITIVE, TESTED = ["1-4", "5-14", "15+"], [10, 60, 190], [40, 80, 200]
NEGATIVE, PERCENT = [30, 20, 10], [25, 75, 95]


def down(header, *columns, mark=","):
    return "\n".join(mark.join(map(str, row)) for row in [header, *zip(*columns, strict=True)])


def people(yes, no):
    return [
        (band, result)
        for band, positive, negative in zip(BANDS, POSITIVE, NEGATIVE, strict=True)
        for result in [yes] * positive + [no] * negative
    ]


LAYOUTS = {
    "counts": down(["age", "positive", "tested"], BANDS, POSITIVE, TESTED),
    "total first": "Survey of 2020\n\n"
    + down(["Age group", "N", "n pos", "%"], BANDS, TESTED, POSITIVE, PERCENT)
    + "\nTotal,320,260,81",
    "negatives": down(["Age", "Pos", "Neg"], BANDS, POSITIVE, NEGATIVE, mark="   "),
    "equivocal": down(["age", "pos", "neg", "total"], BANDS, POSITIVE, NEGATIVE, [44, 80, 201]),
    "percentages": down(
        ["age", "% positive", "lower CI", "upper CI", "sample size"],
        *(BANDS, PERCENT, [1, 2, 3], [97, 98, 99], TESTED),
    ),
    "signs": down(["age", "IgG", "n"], BANDS, [f"{p}%" for p in PERCENT], TESTED),
    "fractions": down(["age", "prevalence", "n"], BANDS, [0.25, 0.75, 0.95], TESTED),
    "limits": down(["age_min", "age_max", "pos", "n"], [1, 5, 15], [4, 14, ""], POSITIVE, TESTED),
    "half-open": down(["age", "pos", "n"], ["[1,5)", "[5,15)", "15+"], POSITIVE, TESTED),
    "shared limits": down(["age", "pos", "n"], ["1-5", "5-15", "15+"], POSITIVE, TESTED),
    "dates": down(["age", "pos", "n"], ["01-Apr", "May-14", "15+"], POSITIVE, TESTED),
    "by sex": down(
        ["sex", "age", "pos", "n"], "MMMFFF", BANDS * 2, [5, 30, 95] * 2, [20, 40, 100] * 2
    ),
    "people": "id,age,sex,result\n"
    + "".join(f"{k},{a},{k % 2},{r}\n" for k, (a, r) in enumerate(people(1, 0))),
    "people, in words": "age,IgG\n"
    + "".join(f"{a},{r}\n" for a, r in [*people("Positive", "negative"), ("1-4", "equivocal")]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    data = read_serosurvey(LAYOUTS[name].encode())
    assert (data.lows.tolist(), data.highs.tolist()) == ([1, 5, 15], [5, 15, math.inf])
    assert (data.positive.tolist(), data.tested.tolist()) == (POSITIVE, TESTED)


@pytest.mark.parametrize(
    ("ages", "lows", "highs"),
    [
        ([1, 2, 7], [1, 2, 7], [2, 3, 8]),
        ([1.5, 2, 7.25], [1.5, 2, 7.25], [1.5, 2, 7.25]),
        (["<1", "1", "2-9"], [0, 1, 2], [1, 2, 10]),
        (["1-2", "5-7", "20-29"], [1, 5, 20], [3, 8, 30]),
        (["0-5", "5-10", "10-20"], [0, 5, 10], [5, 10, 20]),
        (["0-1", "1-4", "5-9"], [0, 1, 5], [1, 5, 10]),
        (["6-11 months", "1-4", "5-9"], [0.5, 1, 5], [1, 5, 10]),
    ],
)
def test_bands_and_whole_ages_are_completed_years(ages, lows, highs):
    data = read_serosurvey(down(["age", "pos", "n"], ages, POSITIVE, TESTED).encode())
    assert (data.lows.tolist(), data.highs.tolist()) == (lows, pytest.approx(highs))


def test_people_with_exact_ages():
    data = read_serosurvey(b"age,status\n7.5,pos\n0.75,neg\n7.5,neg\n31.25,pos\nNA,pos")
    assert data.lows.tolist() == data.highs.tolist() == [0.75, 7.5, 31.25]
    assert (data.positive.tolist(), data.tested.tolist()) == ([0, 1, 1], [1, 2, 1])


def test_columns_that_do_not_say_what_they_are_are_asked_about():
    raw = down(["age", "a", "b"], BANDS, NEGATIVE, POSITIVE).encode()
    for options in ({}, {"numbers": "B2:C4", "labels": "A2:A4"}):
        with pytest.raises(AmbiguityError) as asked:
            read_serosurvey(raw, **options)
        assert asked.value.option == "columns"
        data = read_serosurvey(raw, columns="negative, positive", **options)
        assert (data.positive.tolist(), data.tested.tolist()) == (POSITIVE, TESTED)


def test_one_of_several_infections_is_picked_with_its_own_sample_size():
    header = ["age", "pos mumps", "n mumps", "pos rubella", "n rubella"]
    raw = down(header, BANDS, [1, 2, 3], [9, 9, 9], POSITIVE, TESTED).encode()
    with pytest.raises(AmbiguityError, match="pos mumps; pos rubella"):
        read_serosurvey(raw)
    assert read_serosurvey(raw, column="pos rubella").tested.tolist() == TESTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,pos,n\n1-4,5,10\n5-9,12,10", "Row 3: more are positive than were tested"),
        ("age,pos,n\n1-4,0.5,10\n5-9,2,10", "Row 2: the number positive is not a whole"),
        ("age,%,n\n1-4,50,10\n5-9,120,10", "Row 3: more than 100%"),
        ("age,pos,n\n1-4,0,0\n5-9,0,0", "Nobody was tested"),
        ("age,pos,n\n1-4,5,10\n5-9,5,10\nadults,5,10", "Row 4: 'adults' is not an age band"),
        ("age,prevalence\n1-4,50\n5-9,70", "Percentages need the number tested"),
        ("age,result\n3,pos\n4,neg\n5,pos\n6,maybe", "'maybe', at age '6'"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ModelError, match=message):
        read_serosurvey(text.encode())
