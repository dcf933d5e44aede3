import json
from dataclasses import asdict
from pathlib import Path

import pytest

from vebias.files.publish import publish
from vebias.runs import rerun as rerun_module
from vebias.runs.chapters import all_chapters, find_chapter
from vebias.runs.record import read_parameters, record_text
from vebias.runs.rerun import rerun
from vebias.runs.sources import notebook_from, without_reproduction

each_chapter = pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)


@pytest.fixture(autouse=True)
def nothing_may_run(monkeypatch):
    monkeypatch.setattr(rerun_module, "execute", lambda *_: pytest.fail("the chapter was run"))


@each_chapter
def test_the_parameters_cell_has_the_declared_defaults(chapter):
    text = without_reproduction(chapter.source.read_text("utf-8"))
    assert "% reproduction" not in text
    cells = notebook_from(text).cells
    (cell,) = [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    values = {}
    exec(cell.source, {}, values)
    assert values == asdict(chapter.parameters())
    assert all(item.metadata["meaning"] for item in chapter.fields.values())


@each_chapter
def test_a_record_gives_back_its_parameters(chapter, tmp_path):
    values = chapter.complete({})
    (tmp_path / "run.json").write_text(record_text(chapter, values), "utf-8")
    assert chapter.complete(read_parameters(tmp_path / "run.json", chapter)) == values


@each_chapter
def test_no_number_may_be_nan_or_absurd(chapter, tmp_path):
    numbers = [name for name, value in chapter.complete({}).items() if type(value) in (int, float)]
    for name in numbers:
        for value in ("nan", "-1e30", "many"):
            with pytest.raises(ValueError, match=name):
                rerun(chapter.name, tmp_path / "out", {name: value})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"cases_vacine": "1"}, "did you mean 'cases_vaccine'"),
        ({"cases_vaccine": "20000"}, "cases_vaccine must be at most n_vaccine"),
        ({"cases_control": "-1"}, "cases_control must be a whole number"),
        ({"cases_control": "1.5"}, "cases_control must be a whole number"),
        ({"level": "95"}, "write 0.95"),
        ({"level": "__import__('os').getpid()"}, "level"),
        ({"sensitivity": 0.5, "specificity": 0.5}, "no better than chance"),
        ({"reproduce": "perhaps"}, "reproduce"),
    ],
)
def test_bad_parameters_are_refused_before_anything_runs(given, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        rerun("trials", tmp_path / "out", given)
    assert not (tmp_path / "out").exists()


def test_a_foreign_folder_is_refused_before_anything_runs(tmp_path):
    (tmp_path / "thesis.docx").touch()
    with pytest.raises(ValueError, match="not an earlier rerun"):
        rerun("trials", tmp_path)


def test_an_input_that_the_run_would_replace_is_refused(tmp_path):
    (tmp_path / "earlier").mkdir()
    (tmp_path / "earlier" / "doses.csv").write_text("doses\n100\n200\n")
    publish(tmp_path / "earlier", tmp_path / "out", "rerun")
    with pytest.raises(ValueError, match="would replace its own doses_file"):
        rerun("windows", tmp_path / "out", {"doses_file": tmp_path / "out" / "doses.csv"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"format_version": 2, "parameters": {}}, "upgrade"),
        ({"chapter": "rollout", "parameters": {}}, "is for the chapter 'rollout'"),
        ({"level": 0.9, "parameters": {}}, "'level' belongs under 'parameters'"),
    ],
)
def test_a_record_that_does_not_fit_is_refused(content, message, tmp_path):
    (tmp_path / "run.json").write_text(json.dumps(content))
    with pytest.raises(ValueError, match=message):
        read_parameters(tmp_path / "run.json", find_chapter("trials"))


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("stored/*.json")), ids=lambda p: p.name
)
def test_stored_records_of_every_format_still_open(path):
    stored = json.loads(path.read_text("utf-8"))
    chapter = find_chapter(stored["chapter"])
    assert chapter.complete(read_parameters(path, chapter)).items() >= stored["parameters"].items()


def test_a_path_starts_from_the_parameter_file_and_a_changed_input_is_noticed(tmp_path):
    chapter = find_chapter("windows")
    (tmp_path / "doses.csv").write_text("doses\n100\n200\n")
    (tmp_path / "mine.yml").write_text("Doses File: doses.csv\n")
    values = read_parameters(tmp_path / "mine.yml", chapter)
    assert values == {"doses_file": str(tmp_path / "doses.csv")}
    (tmp_path / "run.json").write_text(record_text(chapter, values))
    (tmp_path / "doses.csv").write_text("doses\n100\n300\n")
    with pytest.warns(UserWarning, match="has changed since"):
        read_parameters(tmp_path / "run.json", chapter)
