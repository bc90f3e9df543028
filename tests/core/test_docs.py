"""The manual's snippets run, its links lead somewhere, and it lists the whole public surface."""

import re
import tomllib
from pathlib import Path

import pytest

import fluxcheck as fc
from fluxcheck.cli import app
from problem.casefile import case_from_tables
from problem.outputs import OUTPUTS
from problem.shapes import SHAPES

ROOT = Path(__file__).parents[2]
PAGES = {str(page.relative_to(ROOT)): page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(name), flags=re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_snippets_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "snippet"}
    for block in blocks(name, "python"):
        exec(compile(block, name, "exec"), namespace)
    assert namespace.keys() - {"__name__", "__builtins__"}


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "toml")])
def test_toml_snippets_parse_and_whole_cases_are_valid(name):
    for tables in map(tomllib.loads, blocks(name, "toml")):
        assert tables
        if "length_unit" in tables and "outputs" in tables and "file" not in str(tables):
            assert case_from_tables(tables).outputs


def test_links_lead_to_files():
    links = [(name, link) for name in PAGES for link in re.findall(r"\]\((?!http)([^)#\s]+)", text_of(name))]
    assert [(name, link) for name, link in links if not (PAGES[name].parent / link).exists()] == []


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if name.count("/") == 1 and f"({name})" not in text_of("README.md")] == []


def test_every_export_is_listed():
    assert [name for name in fc.__all__ if not re.search(rf"`{name}\b", text_of("docs/python.md"))] == []


def test_every_command_shape_and_quantity_is_listed():
    commands = [command.name or command.callback.__name__ for command in app.registered_commands]
    assert [name for name in commands if f"`fluxcheck {name}" not in text_of("docs/commands.md")] == []
    tags = [c.model_fields["shape"].default for c in SHAPES] + [c.model_fields["quantity"].default for c in OUTPUTS]
    assert [tag for tag in tags if f"`{tag}`" not in text_of("docs/case-file.md")] == []
