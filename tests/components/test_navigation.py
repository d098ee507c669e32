import pytest
from dash import no_update

import r0core
from r0dash import create_app
from r0dash.packing import pack
from r0dash.shell.navigation import opened
from r0dash.views import VIEWS, contour

BARE = pack(r0core.EpidemicModel(length=1, contact=2, removal=1).to_toml())


def hidden_titles(wanted):
    hidden = opened(VIEWS, wanted, None)[2]
    return [view.title for view, is_hidden in zip(VIEWS, hidden, strict=True) if is_hidden]


def test_a_view_that_does_not_apply_is_hidden_and_its_link_says_why():
    assert "Contour" in hidden_titles({"view": "", "model": BARE})
    assert "Contour" not in hidden_titles({"view": "", "model": "B3"})
    page = str(opened(VIEWS, {"view": "contour", "model": BARE}, None)[0])
    assert "needs a model with at least two parameters" in page


def test_a_view_is_drawn_again_only_when_its_outline_changes():
    drawn = opened(VIEWS, {"view": "", "model": "A3.1"}, None)[1]
    assert opened(VIEWS, {"view": "", "model": "A1"}, drawn)[0] is no_update
    assert opened(VIEWS, {"view": "", "model": "no such model"}, drawn)[0] is no_update
    assert opened(VIEWS, {"view": "", "model": "childhood"}, drawn)[0] is not no_update
    assert opened(VIEWS, {"view": contour.VIEW.path, "model": "A3.1"}, drawn)[0] is not no_update


@pytest.mark.parametrize(
    ("address", "comes"),
    [
        ("/r0/", True),
        ("/r0/?model=flu&R=2", True),
        ("/r0/contour?model=flu", False),
        (f"/r0/?model={BARE}", False),
        ("/r0/?model=none", False),
        ("[", False),
    ],
)
def test_explore_of_a_preset_comes_with_the_page(address, comes):
    client = create_app("r0").server.test_client()
    page = client.get("/r0/_dash-layout", headers={"Referer": f"http://localhost{address}"})
    assert page.status_code == 200 and ("view-explore" in page.text) is comes
