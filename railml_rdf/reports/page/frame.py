"""Writes the parts that all pages share: the plan, the list beside it, the style and the script."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

_FOLDER = Path(__file__).parent
_SHOWN_ELEMENTS = 12
# They become one script, so each may use the names of the others.
_SCRIPTS = """
    dom data address search list details camera arrange lines symbols labels drawing controls plan
    print page
""".split()  # noqa: SIM905


def render(template: str, levels: Sequence[str], elements: Iterable[str], **values: object) -> str:
    """Fills in a page. `levels` are the kinds of mark, and `elements` the names to be listed."""
    return fill(
        template,
        "page.css",
        (f"scripts/{name}.js" for name in _SCRIPTS),
        **values,
        levels=levels,
        marks=[(f"mark-{level}", level) for level in levels],
        by_element=Counter(elements).most_common(),
        shown_elements=_SHOWN_ELEMENTS,
    )


def fill(template: str, style_file: str, script_files: Iterable[str], /, **values: object) -> str:
    """Fills in any template, also one without a plan, and gives it its style and its script."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.filters["number"] = "{:,}".format
    style, script = _read(style_file), "\n".join(map(_read, script_files))
    return environment.get_template(template).render(
        **values,
        style=Markup(style),
        script=Markup(script),
        # The page may run its own script and style, and may load nothing.
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
    )


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
