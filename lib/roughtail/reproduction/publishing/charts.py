"""Charts on the site. A page shows each one's still picture, which a script then replaces.

Vega's script is taken from an installed package, and only a page with a chart loads it. The one
long page of the PDF loads none, and so keeps the pictures.
"""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from roughtail._files import write_atomically
from roughtail._optional import require
from roughtail.reproduction.charts.chart import MIME, VERSION
from roughtail.reproduction.charts.compare import specs

_VEGA = "vega.js"
_CREDIT = (
    "/* Vega, Vega-Lite and Vega-Embed, with D3. Copyright University of Washington Interactive "
    "Data Lab and others, under the BSD 3-Clause and ISC licences: https://vega.github.io */\n"
)


def keep_pictures(app: Sphinx, page: str, source: list[str]) -> None:
    """Leave MyST-NB only each chart's picture, with a class by which the script finds it."""
    if not app.env.doc2path(page).endswith(".ipynb") or MIME not in source[0]:
        return
    notebook = json.loads(source[0])
    for name, cell in _charts(notebook).items():
        image = cell["metadata"].setdefault("mystnb", {}).setdefault("image", {})
        image["classes"] = f"{image.get('classes', '')} {name}".strip()
        for output in cell["outputs"]:
            output.get("data", {}).pop(MIME, None)
    source[0] = json.dumps(notebook)


def add_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """The charts go into the page itself, since a page opened as a file cannot fetch another."""
    path = Path(app.env.doc2path(page))
    if app.builder.name != "html" or doctree is None or path.suffix != ".ipynb":
        return
    cells = _charts(json.loads(path.read_text(encoding="utf-8")))
    if not cells:
        return
    _write_vega(Path(app.outdir) / "_static" / _VEGA)
    charts = {name: specs(cell["outputs"])[-1] for name, cell in cells.items()}
    body = json.dumps(charts, separators=(",", ":")).replace("<", r"\u003c")
    app.add_js_file(None, body=body, type="application/json", id="charts")
    for script in (_VEGA, "charts.js"):
        app.add_js_file(script, loading_method="defer")
    app.add_css_file("charts.css")


def _charts(notebook: dict[str, Any]) -> dict[str, Any]:
    cells = [cell for cell in notebook["cells"] if specs(cell.get("outputs", []))]
    return {f"chart-{number}": cell for number, cell in enumerate(cells, 1)}


def _write_vega(path: Path) -> None:
    if not path.is_file():
        script = require("vl_convert", "A page with a chart").javascript_bundle(vl_version=VERSION)
        # The bundle is a module, whose short names must not meet those of the page's scripts.
        write_atomically(path, f'{_CREDIT}(() => {{"use strict";\n{script}\n}})();\n')
