"""Self-contained HTML pages, from the templates beside the code."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from schedcert.output.date_words import date_text
from schedcert.output.text import figure, harmless, percent
from schedcert.version import VERSION


def _shown(value: Any) -> Any:
    """Escaping leaves control characters alone, and a name could turn the rest of its line around."""
    return harmless(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def render_page(template: str, package: str = "schedcert.output", /, **context: Any) -> str:
    """Fill a template of `package`. It may extend `base.html.j2`, which has the blocks `title` and `body`."""

    def source(name: str) -> str | None:
        places = (files(home) / name for home in (package, "schedcert.output"))
        return next((place.read_text(encoding="utf-8") for place in places if place.is_file()), None)

    environment = Environment(
        loader=FunctionLoader(source),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"date": date_text, "figure": figure, "percent": percent}
    return environment.get_template(template).render(version=VERSION, **context)
