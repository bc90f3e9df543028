"""Self-contained HTML pages. Every value put into a template is escaped."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from compare.versions import versions
from problem.files import write_atomically

TEMPLATES = Path(__file__).parent / "templates"


def write_page(path: Path, template: Path, title: str, **values: object) -> None:
    """Fill a Jinja template that extends `page.html`."""
    environment = Environment(
        loader=FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    write_atomically(path, environment.get_template(template.name).render(title=title, versions=versions(), **values))
