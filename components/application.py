"""Puts the shell and the views together as a Dash app."""

from dash import Dash
from flask import request

from . import jobs, shell
from .loading import BundledDash
from .server import checked_prefix, guard
from .views import GROUPS, VIEWS


def create_app(prefix: str = "/") -> Dash:
    """The dashboard, served under the path `prefix`. It keeps nothing about a visitor."""
    prefix = checked_prefix(prefix)
    app = BundledDash(
        __name__,
        title="R0 Explorer",
        update_title=None,
        url_base_pathname=prefix,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        suppress_callback_exceptions=True,  # only the open view is in the layout
        shared_storage=None,
        enable_mcp=False,
    )
    app.layout = lambda: shell.layout(GROUPS, prefix, request.referrer if request else None)
    shell.register(app, VIEWS)
    jobs.register(app, shell.jobs_of(VIEWS))
    for view in VIEWS:
        if view.register:
            view.register(app)
    guard(app, prefix)
    return app
