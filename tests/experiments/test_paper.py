import csv
import re
from dataclasses import replace

import numpy as np
import pytest

import lowrank.proof.comparison
from experiments.claims import check_paper
from experiments.claims.checking import CLAIMS, gather
from experiments.claims.claim import Case, Effort, Need
from experiments.claims.measuring import Promise, on_every_cell, on_long_inputs
from experiments.claims.results import PaperCheck
from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.models.real import Real
from protocols import InputError, Output, equality, greater_than, named_mask
from protocols.hashing import Hash

IDS = """one-sided two-sided any-norm eq neq disj gt eq-mod-p diagonal blocks sparse block-sparse toeplitz
banded banded2d monotone tensor tensor-diagonal tensor-sparse boolean boolean-blocks boolean-disj binary
nonnegative colouring independent-set structural structural-bicriteria lrpd-exact fa-exact lrpd-approx
fa-approx approx-span bounded-factors"""


def case(lhs, rhs, vacuous=None, **fields):
    return Case("made up", Certificate((), Link.at_most("c", lhs, rhs), (), vacuous), **fields)


def failing(*names):
    return {o.claim.id for o in check_paper(names, quick=True).claims if o.verdict == "fails"}


def test_the_ids_are_stable():
    assert list(CLAIMS) == IDS.split()


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_each_claim_holds_on_another_seed(name):
    outcome = check_paper(name, quick=True, seed=7)[name]
    assert outcome.verdict == "holds", outcome.notes
    assert 0 <= outcome.to_json()["tightest"] <= 1 + 1e-9


@pytest.mark.parametrize(
    ("findings", "verdict"),
    [
        ([], "vacuous"),
        ([case(1, 2, "why")], "vacuous"),
        ([case(1, 2, "why"), Link.at_most("true", 0, 1)], "vacuous"),
        ([case(1, 2, "why"), case(1, 2)], "holds"),
        ([case(1, 2, "why", part="a lemma"), case(1, 2)], "vacuous"),
        ([case(1, 2), Need("more", False)], "vacuous"),
        ([case(1, 2), Need("more", True), Need("more", False)], "holds"),
        ([case(1, 2), case(3, 2, "why")], "fails"),
        ([case(1, 2), Link.at_most("false", 1, 0)], "fails"),
    ],
)
def test_the_verdict_of_a_claim(findings, verdict):
    outcome = gather(CLAIMS["eq"], findings)
    assert outcome.verdict == verdict and bool(outcome.notes) == (verdict != "holds")


def test_a_vacuous_case_is_never_the_tightest():
    found = gather(CLAIMS["eq"], [case(2, 2, "why"), case(1, 4), case(1, 2), case(0, 0)]).to_json()
    assert (found["instances"], found["non_vacuous"], found["tightest"]) == (4, 3, 0.5)


def test_a_bound_that_is_mostly_delta_is_pointed_out():
    assert "Delta is 75%" in gather(CLAIMS["eq"], [case(4, 4, figures={"delta": 3})]).notes[0]


def test_the_row_names_the_protocol_that_carries_it():
    assert re.search(
        "gt is vacuous; carried by adaptive", check_paper("monotone", quick=True)["monotone"].notes[0]
    )


def test_a_spoilt_heuristic_fails(monkeypatch):
    solve = Real.approximate

    def shrunk(self, values, k, rng, start=None):
        found = solve(self, values, k, rng, start)
        return found if start else Factored((found.left * 0.2, found.right.T))

    monkeypatch.setattr(Real, "approximate", shrunk)
    assert failing("one-sided", "toeplitz", "eq") == {"one-sided", "toeplitz"}


def test_a_heuristic_with_too_many_terms_fails(monkeypatch):
    solve = Real.approximate
    monkeypatch.setattr(
        Real, "approximate", lambda s, v, k, rng, start=None: solve(s, v, k + (not start), rng, start)
    )
    assert failing("blocks") == {"blocks"}


def test_a_spoilt_hash_fails(monkeypatch):
    call = Hash.__call__
    monkeypatch.setattr(Hash, "__call__", lambda self, x: call(self, x) // 2)
    assert failing("eq", "eq-mod-p", "blocks", "neq") == {"eq", "eq-mod-p", "blocks"}


def test_a_protocol_that_lies_at_its_leaves_fails(monkeypatch):
    monkeypatch.setattr("protocols.library.nondeterministic.Output", lambda label: Output(1))
    assert failing("neq", "disj", "boolean-disj") == {"neq", "disj", "boolean-disj"}


def test_a_spoilt_comparison_matrix_fails(monkeypatch):
    assemble = lowrank.proof.comparison.assemble

    def forgetful(tiles, partition, model):
        empty = Factored.zeros(tiles[0].shape, tiles[0].rank, model.boolean)
        return assemble((empty, *tiles[1:]), partition, model)

    monkeypatch.setattr(lowrank.proof.comparison, "assemble", forgetful)
    names = {"blocks", "binary", "nonnegative", "boolean-blocks"}
    assert failing(*names) == names


@pytest.mark.parametrize(
    ("promise", "broken"),
    [
        (Promise(3, false_one=0.25), set()),
        (Promise(2, false_one=0.25), {"bits"}),
        (Promise(3, false_one=0.2), {"false 1"}),
    ],
)
def test_a_protocol_is_judged_by_what_it_does(promise, broken):
    boastful = replace(equality(16, 0.25), bits=1, false_one=0)
    found = on_every_cell(Effort(1, 0), boastful, named_mask("eq", (16, 16)), promise)
    assert {link.name for link in found.certificate.broken} == broken


def test_long_inputs_expose_an_error_in_the_last_bit_and_a_second_round():
    sloppy = on_long_inputs(
        Effort(1, 0), equality(2**64, 0.1), lambda x, y: x >> 1 == y >> 1, 64, Promise(9, 0.1, 0.1)
    )
    assert [link.name for link in sloppy.certificate.broken] == ["false 0"]
    talkative = on_long_inputs(Effort(1, 0), greater_than(4, 0.1), int.__gt__, 2, Promise(99, 0.1, 0.1, True))
    assert [link.name for link in talkative.certificate.broken] == ["one way"]


def test_the_command(protile, tmp_path, monkeypatch):
    found = protile("paper", "disj", "neq", "disj", "--quick", "--json").json
    assert [(c["id"], c["verdict"], c["tightest"]) for c in found["claims"]] == [
        ("neq", "holds", 1),
        ("disj", "holds", 1),
    ]
    assert "hard pairs" in protile("paper", "neq", "--quick").out
    assert protile("paper", "diagnal", "--out", tmp_path / "new").refused("did you mean diagonal")
    (tmp_path / "file").write_text("mine")
    assert protile("paper", "--out", tmp_path / "file" / "below").refused("not a folder")
    assert protile("paper", "--seed", -1).refused("seed")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]

    def broken(effort):
        raise InputError("no such node")

    monkeypatch.setitem(CLAIMS, "eq", replace(CLAIMS["eq"], definition=broken))
    outcome = protile("paper", "eq", "--quick")
    assert outcome.status == 1 and "no such node" in outcome.out


def test_the_report_and_its_tables(tmp_path):
    hostile = gather(CLAIMS["eq"], [replace(case(3, 2), instance="=<script>"), case(np.nan, 1)])
    result = PaperCheck((hostile, check_paper("neq", quick=True)["neq"]), quick=True, seed=0)
    page, *paths = result.write(tmp_path / "new" / "folder")
    html = page.read_text()
    assert html.count("<svg") == 4 and "mathdefault" not in html
    assert "<script" not in html + result._repr_html_() and not re.search(r'(src|href)="(?!#|data:)', html)

    tables = {path.stem: list(csv.DictReader(path.read_text().splitlines())) for path in paths}
    assert tables["cases"][0]["instance"] == "'=<script>"
    ranks = {row["mask"]: row for row in tables["ranks"]}
    assert (ranks["diagonal"]["paper_rank"], ranks["diagonal"]["rank"]) == ("640", "20")
    assert all(int(row["least_rank"]) <= int(row["rank"]) < int(row["n"]) for row in ranks.values())
    assert int(ranks["monotone"]["compiled_rank"]) >= int(ranks["monotone"]["n"])
    for row in tables["error-against-rank"]:
        assert float(row["cost_over_mass"]) == pytest.approx(float(row["closed_form"]), rel=1e-4)
        assert float(row["slope"]) == pytest.approx(-1, abs=0.05)
    assert all(
        int(row["rank"]) / 8 < int(row["safe_rank"]) <= int(row["rank"]) for row in tables["tight-block"]
    )
    for row in tables["identity"]:
        n, cost = int(row["n"]), float(row["heuristic_cost"])
        assert cost == pytest.approx(n - int(row["rank"])) and cost > float(row["bound_without_third_term"])
        assert int(row["one_sided_rectangles"]) >= 0.9 * n
