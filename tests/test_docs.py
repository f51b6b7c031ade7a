import json
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import roofplan
from roofplan.cli import COMMANDS
from tests.support import ROOT, SITES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """Each fenced block's file name, if it has one, and its text."""
    return re.findall(rf'^```(?:{language})(?: title="(.+)")?\n((?s:.*?))^```', page.read_text(encoding="utf-8"), re.M)


def commands(page):
    lines = [line for _, text in blocks(page, "sh") for line in text.replace("\\\n", " ").splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("roofplan ")]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_shown_run(run, page):
    shutil.copytree(SITES, "sites")
    for name, text in blocks(page, "toml|csv"):
        if name:
            Path(name).write_text(text, encoding="utf-8")
    for arguments in commands(page):
        result = run(*arguments)
        assert result.exit_code in ((0, 1) if arguments[0] == "check" else (0,)), (arguments, result.stderr)
        assert result.stdout


def test_the_terminal_lines_in_the_readme_are_what_is_printed(run):
    shutil.copytree(SITES, "sites")
    command, *shown = blocks(ROOT / "README.md", "console")[0][1].splitlines()
    printed = run(*shlex.split(command)[2:], "--only", "json").stdout.splitlines()
    assert [line for line in shown if line not in printed] == []


def test_the_python_example_runs(run, capsys):
    shutil.copytree(SITES, "sites")
    page = ROOT / "docs/python.md"
    exec(blocks(page, "python")[0][1], {})
    assert capsys.readouterr().out.startswith("446 133.8")
    assert all(f"| `{name}" in page.read_text(encoding="utf-8") for name in roofplan.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_toml_parses(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert all(tomllib.loads(text) for _, text in blocks(page, "toml"))


def test_every_page_and_command_is_listed():
    readme, listing = ((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/commands.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in COMMANDS if f"| `{name}" not in listing] == []


def test_the_reference_and_the_schema_are_in_step_with_the_model(run):
    maker = runpy.run_path(str(ROOT / "docs/make_reference.py"))
    reference, schema = (ROOT / "docs/site-file.md").read_text(encoding="utf-8"), json.loads(run("schema").stdout)
    assert reference == maker["reference_text"](), "run python docs/make_reference.py"
    assert schema == json.loads(maker["schema_text"]())
    keys = {key for table in schema["$defs"].values() for key in table.get("properties", ())}
    assert [key for key in sorted(keys) if not re.search(rf"[`.\[]{key}[`\]]", reference)] == []
