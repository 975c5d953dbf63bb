"""The manual says what the code and the shipped data say, and its examples run."""

import doctest
import inspect
import re
import shlex

import pytest

import biocontrol
from biocontrol import load_scenario
from biocontrol.cli import main
from biocontrol.ecology import evidence, trials
from biocontrol.outcomes.assumptions import STANDINGS, parameters
from biocontrol.outcomes.preserves import death_rates
from biocontrol.paths import ROOT
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.settings import fields_of, section_of
from tests.examples import write_chain

FORMATS = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")


def blocks(language):
    return [code for kind, code in re.findall(r"```(\w*)\n(.*?)```", FORMATS, re.S) if kind == language]


def test_the_evidence_is_the_shipped_evidence():
    text = " ".join((ROOT / "docs" / "evidence.md").read_text(encoding="utf-8").split())
    facts = [*evidence.answer(), *evidence.LIMITS]
    for section in (*trials.sections(), death_rates.section()):
        facts += [section.title, section.method, section.finding, *map(" | ".join, section.table.to_numpy())]
    assert [fact for fact in facts if " ".join(fact.split()) not in text] == []


def test_every_parameter_is_listed():
    text = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    assert [
        one
        for one in parameters()
        if f"| {one.name} | {one.value} | {STANDINGS[one.standing]} | {one.note} |" not in text
    ] == []


def test_every_setting_is_listed():
    rows = FORMATS.split("| Table | Keys")[1].splitlines()
    for table in fields_of(Scenario).keys() - {"budgets", "network"}:
        row = next(line for line in rows if line.startswith(f"| `{table}` |"))
        assert all(f"`{name}`" in row for name in fields_of(section_of(fields_of(Scenario)[table])))


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_chain(tmp_path)
    (tmp_path / "preserves.csv").write_text("name,lon,lat,acres\nMill Brook,-76.5,42.44,200\n")
    for text in blocks("toml"):
        (tmp_path / "example.toml").write_text(text)
        assert load_scenario("example.toml").budgets
    for line in blocks("")[0].splitlines()[:-1]:
        quick = ["--solver", "ratio"] if " solve " in line and "--solver" not in line else []
        main([*shlex.split(line)[1:], "--samples", "8", *quick])
    assert (tmp_path / "results" / "occupancy.csv").exists()
    names = {}
    exec(blocks("python")[0], names)
    assert names["solution"].value == 3


@pytest.mark.parametrize("name", [name for name in biocontrol.__all__ if inspect.isfunction(getattr(biocontrol, name))])
def test_every_public_function_has_an_example_that_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(biocontrol, name), globs={"biocontrol": biocontrol})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
