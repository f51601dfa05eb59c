"""One summary, and the renderers that must each show all of it."""

import json
from dataclasses import dataclass

from experiments.cli.outputs import Outputs
from protocols.support.results import Summarized
from protocols.support.summary import Listing, Section, Sentence, Summary, SummaryTable, TableRow

COSTS = SummaryTable(
    ("left", "right", "left"),
    [TableRow(("[red]fit", "1.5", "ok"), "fit", "good"), TableRow(("bound", "12.25", ""))],
    ("what", "cost", "state"),
)
TEXT = """\
Data  a\\x1b[2J.csv
Rank  3

Costs
A paragraph.
what       cost  state
[red]fit    1.5  ok
bound     12.25
|- a
a: a tile

Warning  the reader's
Warning  its own
Verdict  holds. There is room.
"""


@dataclass(frozen=True)
class Found(Summarized):
    rank: int

    def to_json(self):
        return {"rank": self.rank}

    def _summarize(self, source):
        sections = [
            Section("setting", [Sentence("Data", source or "an array"), Sentence("Rank", f"{self.rank}")]),
            Section("costs", [Sentence("", "A paragraph."), COSTS, Listing(["|- a"], "a: a tile")], "Costs"),
            Section("outcome", [Sentence("Verdict", "There is room.", "holds")]),
        ]
        return Summary("A check", sections, ["its own"])


def test_the_terminal_the_files_and_str_get_one_summary(capsys, monkeypatch):
    written = []
    monkeypatch.setattr(Outputs, "write", lambda _, result: written.append(result))
    found = Found(3)
    Outputs().deliver_summary(found, "a\x1b[2J.csv", ["the reader's"])
    assert capsys.readouterr().out == TEXT
    assert f"{written[0]}\n" == f"A check\n\n{TEXT}"
    assert "an array" in str(found) and found.summary().warnings == ("its own",)


def test_a_summary_is_plain_data():
    data = Found(3).summary().to_json()
    assert json.loads(json.dumps(data)) == data
    paragraph, table, listing = data["sections"][1]["parts"]
    assert (paragraph["kind"], table["kind"], listing["kind"]) == ("sentence", "table", "listing")
    assert table["rows"][0] == {"cells": ["[red]fit", "1.5", "ok"], "key": "fit", "tone": "good"}
    assert data["sections"][2]["parts"][0]["verdict"] == "holds" and data["warnings"] == ["its own"]


def test_without_a_verdict_the_warnings_close_the_first_section():
    sections = [Section("a", [Sentence("Mask", "diagonal")]), Section("b", [Sentence("", "word " * 30)])]
    lines = str(Summary("T", sections, ["mind"])).splitlines()
    assert lines[2:5] == ["Mask     diagonal", "Warning  mind", ""]
    assert [line.count("word") for line in lines[5:]] == [20, 10]
