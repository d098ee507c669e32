"""What a browser loads before the first plot, in as few requests and bytes as will do."""

import hashlib
import re
from functools import partial
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Response

# Inside the package once it is installed, and beside it in a checkout.
_HERE = Path(__file__).resolve().parent
ASSETS = (_HERE if (_HERE / "assets").is_dir() else _HERE.parent) / "assets"

# It runs in the head, so that the theme is set before the first paint.
_THEME = ASSETS / "theme.js"
# Plotly's own build with only the flat kinds of plot, a third of the size of the whole.
_PLOTLY = ASSETS / "vendor" / "plotly-cartesian.min.js"
# With this first line Chromium compiles a script while it arrives, on another thread.
_COMPILE_AT_ONCE = b"//# allFunctionsCalledOnLoad\n"
# Plotly throws and catches errors as it starts, to learn what the browser can do. For the trace of
# one, Chromium would parse the whole file again, three times over.
_UNTRACED = b"""{
const limit = Error.stackTraceLimit;
Error.stackTraceLimit = 0;
%b;
Error.stackTraceLimit = limit;
}"""
# Dash always names its tables, which the page has none of, and a polyfill for older browsers than
# the page's own scripts run in.
_UNUSED = re.compile(r'<script src="[^"]*/(?:dash_table/|polyfill@)[^"]*"></script>')

# Dash asks for these only when it needs them, which would add two round trips to the first plot.
_PRELOADS = (
    ("_dash-layout", 'as="fetch" crossorigin'),
    ("_dash-dependencies", 'as="fetch" crossorigin'),
)

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{metas}
<title>{title}</title>
<link rel="icon" type="image/svg+xml" href="{prefix}assets/icon.svg">
<script src="{files[theme.js]}"></script>
<link rel="stylesheet" href="{files[page.css]}">
<script id="plotly" src="{files[plotly.js]}" async fetchpriority="low"></script>
{preloads}
</head>
<body>
<noscript>R0 Explorer needs JavaScript.</noscript>
{app_entry}
{config}
{scripts}
<script src="{files[page.js]}"></script>
{renderer}
</body>
</html>"""


def _joined(pattern: str) -> bytes:
    paths = sorted(set(ASSETS.glob(pattern)) - {_THEME}, key=lambda path: path.name)
    return b"\n".join(path.read_bytes() for path in paths)


class BundledDash(Dash):
    """A Dash app whose style sheets arrive as one file and its scripts as another, by name.

    A file's address holds a digest of its content, so a browser may keep it for good.
    """

    def __init__(self, name: str, *, url_base_pathname: str, **options: Any) -> None:
        super().__init__(
            name,
            url_base_pathname=url_base_pathname,
            assets_folder=str(ASSETS),
            include_assets_files=False,
            **options,
        )
        self._bundles = {
            "theme.js": _THEME.read_bytes(),
            "plotly.js": _COMPILE_AT_ONCE + _UNTRACED % _PLOTLY.read_bytes(),
            "page.css": _joined("*.css"),
            "page.js": _COMPILE_AT_ONCE + _joined("*.js"),
        }
        # They stand beside the assets, to which a style sheet refers by relative addresses.
        self._bundle_addresses = {}
        for file, content in self._bundles.items():
            path = f"{url_base_pathname}assets/bundled-{file}"
            self._bundle_addresses[file] = f"{path}?{hashlib.sha256(content).hexdigest()[:12]}"
            self.server.add_url_rule(path, f"bundled-{file}", partial(self._serve_bundle, file))

    def _serve_bundle(self, file: str) -> Response:
        kind = "text/css" if file.endswith(".css") else "text/javascript"
        lasting = {"Cache-Control": "max-age=31536000, immutable"}
        return Response(self._bundles[file], mimetype=kind, headers=lasting)

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        """The page's HTML. Dash offers this method for overriding."""
        parts["scripts"] = _UNUSED.sub("", parts["scripts"])
        prefix = self.config.requests_pathname_prefix
        links = [f'<link rel="preload" href="{prefix}{path}" {how}>' for path, how in _PRELOADS]
        return _INDEX.format(
            prefix=prefix, files=self._bundle_addresses, preloads="\n".join(links), **parts
        )
