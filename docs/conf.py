"""Builds the manual as a site: `sphinx-build -W docs site`."""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import jrd_pymoo

project, release = "jrd-pymoo", jrd_pymoo.__version__
author = copyright = "The jrd-pymoo contributors"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["examples", "_templates"]
templates_path = ["_templates"]
default_role = "code"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_typehints = "none"
autodoc_member_order = "bysource"
autoclass_content = "both"
napoleon_use_ivar = True

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 60,
}

html_theme, html_title = "furo", f"{project} {release}"
html_math_renderer = "mathml"
html_show_sourcelink = False


def _write_reference() -> None:
    """Its sections are the rows of the table of public names in interface.md."""
    here = Path(__file__).parent
    table = (here / "interface.md").read_text("utf-8").partition("| --- | --- |\n")[2].partition("\n\n")[0]
    lines = ["API reference", "=============", "", ".. currentmodule:: jrd_pymoo", ""]
    for purpose, names in re.findall(r"^\| \[?([^]|]+)[^|]* \| (.*) \|$", table, re.MULTILINE):
        title = purpose if purpose.startswith("pymoo") else purpose.capitalize()
        lines += [title, "-" * len(title), "", ".. autosummary::", "   :toctree: .", "   :signatures: none", ""]
        lines += [*(f"   {name}" for name in re.findall(r"`(\w+)`", names)), ""]
    (here / "reference").mkdir(exist_ok=True)
    (here / "reference" / "index.rst").write_text("\n".join(lines), "utf-8")


def _as_mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    """Browsers set MathML themselves, so a page needs no script, font or network for it."""
    writer.body.append(convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline"))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    _write_reference()
    app.add_html_math_renderer("mathml", (_as_mathml, None), (_as_mathml, None))
