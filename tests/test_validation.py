"""The generator of docs/validation.md, on its one quick section."""

import shutil

import pytest

from validation.__main__ import main
from validation.page import PAGE, regenerate
from validation.sections import sources
from validation.wording import PageError


@pytest.fixture
def page(tmp_path):
    shutil.copytree(PAGE.with_suffix(""), tmp_path / PAGE.stem)
    return tmp_path / shutil.copy(PAGE, tmp_path)


def test_the_sources_are_current_and_measuring_them_keeps_the_rest(page):
    text = PAGE.read_text(encoding="utf-8")
    page.write_text(
        text.replace("[unconfirmed sources]", "[old]").replace("`p25@1`", "old"), encoding="utf-8"
    )
    regenerate(page, ["sources"], page.parent)
    assert page.read_text(encoding="utf-8") == text, "Run: make validation SECTIONS=sources"
    assert {plot.name for plot in page.parent.glob("*/*")} == {
        plot.name for plot in PAGE.with_suffix("").iterdir()
    }


def test_a_claim_that_stops_being_true_leaves_the_page_alone(page, monkeypatch):
    values = sources.measure(None)
    monkeypatch.setattr(sources, "measure", lambda _: values | {"rules": []})
    with pytest.raises(PageError, match="sources: the figures no longer bear out"):
        regenerate(page, ["sources"], page.parent)
    assert page.read_bytes() == PAGE.read_bytes()


def test_it_asks_for_the_reference_data(monkeypatch, capsys):
    monkeypatch.delenv("QUAKESIFT_REFERENCE_DATA", raising=False)
    monkeypatch.setattr("sys.argv", ["validation"])
    with pytest.raises(SystemExit):
        main()
    assert "QUAKESIFT_REFERENCE_DATA must name" in capsys.readouterr().err
