"""Files that repeat a fact agree on it."""

import re
import tomllib

import yaml

import vebias
from tests.book.shown import PAGES, ROOT
from vebias.papers import all_papers

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def read_yaml(name):
    return yaml.safe_load((ROOT / name).read_text("utf-8"))


def test_the_conda_environment_has_the_projects_requirements():
    *from_conda, from_pip = read_yaml("environment.yml")["dependencies"]
    expected = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}"}
    assert {*from_conda, *from_pip["pip"]} == expected | {"pip", "--editable ."}


def test_the_lock_file_was_made_from_the_projects_requirements():
    packages = tomllib.loads((ROOT / "uv.lock").read_text("utf-8"))["package"]
    (ours,) = [package for package in packages if package["name"] == "vebias"]
    locked = {item["name"] + item["specifier"] for item in ours["metadata"]["requires-dist"]}
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    assert locked == {*PROJECT["dependencies"], *extras}


def test_the_citation_names_this_version():
    assert read_yaml("CITATION.cff")["version"] == vebias.__version__


def test_every_page_is_in_the_contents():
    listed = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
    assert {ROOT / f"{name}.md" for name in listed} == set(PAGES[1:])


def test_the_ledger_page_covers_every_paper():
    page = (ROOT / "book" / "ledger.md").read_text("utf-8")
    for report in ("discrepancies", "detail"):
        assert re.findall(rf'{report}\("(\w+)"\)', page) == [paper.name for paper in all_papers()]
