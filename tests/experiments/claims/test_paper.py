import csv
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from experiments.claims import check_paper, list_claims
from experiments.claims.checking import CLAIMS, gather
from experiments.claims.claim import Case, Effort, Need
from experiments.claims.measuring import Promise, on_every_cell, on_long_inputs
from experiments.claims.paper_check import PaperCheck
from experiments.claims.trials import Trial
from lowrank import Factored
from lowrank.checks.certificate import Certificate, Link
from lowrank.instances import noiseless
from lowrank.proof.prover import Prover
from protocols import InputError, equality, greater_than, named_mask
from protocols.library.greater.leaves import count_leaves

IDS = """one-sided two-sided any-norm eq neq disj gt eq-mod-p diagonal blocks sparse block-sparse toeplitz
banded banded2d monotone tensor tensor-diagonal tensor-sparse boolean boolean-blocks boolean-disj binary
nonnegative colouring independent-set structural structural-bicriteria lrpd-exact fa-exact lrpd-approx
fa-approx approx-span bounded-factors small-sets"""


def check(lhs, rhs, vacuous=None):
    return Certificate((), Link.at_most("c", lhs, rhs), (), vacuous)


def case(lhs, rhs, vacuous=None, neighbours=None, **fields):
    neighbours = {"False.": check(2, 1)} if neighbours is None else neighbours
    return Case("made up", check(lhs, rhs, vacuous), neighbours=neighbours, **fields)


def test_the_ids_are_stable():
    assert list(CLAIMS) == list(list_claims()) == IDS.split()
    assert [name for name, claim in CLAIMS.items() if claim.ours] == ["small-sets"]


@pytest.mark.parametrize("claim", CLAIMS.values(), ids=list(CLAIMS))
def test_each_claim_is_stated_in_words(claim):
    assert claim.summary.endswith(".") and len(claim.statement) > len(claim.summary) and claim.untested


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 7])
@pytest.mark.parametrize("name", CLAIMS)
def test_each_claim_holds(name, seed):
    outcome = check_paper(name, quick=True, seed=seed)[name]
    assert outcome.verdict == "holds", outcome.notes
    assert 0 <= outcome.to_json()["tightest"] <= 1 + 1e-9
    found = outcome.to_json()
    assert found["controls"] and all(control["refuted"] for control in found["controls"])
    ranks = [(case["least_rank"], case["instance"]) for case in found["cases"] if case.get("least_rank")]
    assert not ranks or any(least > int(re.search(r"k = (\d+)", name)[1]) for least, name in ranks)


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
        ([case(1, 2, neighbours={})], "vacuous"),
        ([case(1, 2), case(1, 2, neighbours={"True.": check(1, 2)})], "vacuous"),
        ([case(1, 2), case(1, 2, neighbours={"False.": check(1, 2)})], "holds"),
        ([case(1, 2, "why"), case(1, 2, neighbours={"False.": check(1, 2)})], "vacuous"),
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


@pytest.mark.slow
def test_the_two_sided_bound_is_nearly_met():
    m, rank = 40, 10
    bound = min(m * (1 - c) ** 2 + c * c * m * (m - 1) / rank for c in np.linspace(0, 1, 10_001))
    found = check_paper("two-sided", quick=True)["two-sided"].tightest
    assert found.tightness == pytest.approx((m - rank) / bound, rel=1e-6)


def test_a_case_whose_bound_is_all_delta_does_not_count(monkeypatch):
    trial = Trial(Effort(1, 0), "blocks:size=8", (16, 16), k=1, model="boolean")
    data = noiseless(Factored((np.ones((16, 1)),) * 2, boolean=True))
    assert trial.on("ones", data).verdict == "holds"

    def one_row_short(prover, rank, comparison):
        left = comparison.matrix.left * (np.arange(16) > 0)[:, None]
        return Factored((left, comparison.matrix.right.T), boolean=True)

    monkeypatch.setattr(Prover, "heuristic", one_row_short)
    found = trial.on("ones", data)
    assert (found.verdict, found.figures["delta"], found.figures["mass"]) == ("vacuous", 8, 128)


@pytest.mark.slow
def test_the_row_says_where_the_rank_falls_below_n_and_what_carries_the_bound():
    crossing, carrier = check_paper("monotone", quick=True)["monotone"].notes
    assert "gt is vacuous; carried by adaptive" in carrier
    length = int(re.search(r"below n from n = 2\^(\d+)", crossing)[1])
    before, after = (count_leaves(greater_than(2**b + 1, 0.1)).ones for b in (length - 1, length))
    assert before >= 2 ** (length - 1) and after < 2**length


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
    assert {link.name for link in found.certificate.broken} == {"declared bits", "declared false 1", *broken}


def test_long_inputs_expose_an_error_in_the_last_bit_and_a_second_round():
    sloppy = on_long_inputs(
        Effort(1, 0), equality(2**64, 0.1), lambda x, y: x >> 1 == y >> 1, 64, Promise(9, 0.1, 0.1)
    )
    assert [link.name for link in sloppy.certificate.broken] == ["declared false 0", "false 0"]
    talkative = on_long_inputs(Effort(1, 0), greater_than(4, 0.1), int.__gt__, 2, Promise(99, 0.1, 0.1, True))
    assert [link.name for link in talkative.certificate.broken] == ["one way"]


def test_the_command(protile, tmp_path, monkeypatch):
    found = protile("paper", "disj", "neq", "disj", "--quick", "--json").json
    assert [(c["id"], c["verdict"], c["tightest"]) for c in found["claims"]] == [
        ("neq", "holds", 1),
        ("disj", "holds", 1),
    ]
    assert [(c["statement"], c["refuted"]) for c in found["claims"][0]["controls"]] == [
        ("The same protocol sends one bit fewer.", True)
    ]
    assert found["claims"][0]["untested"] == list(CLAIMS["neq"].untested)
    shown = " ".join(protile("paper", "neq", "--quick").out.split())
    assert all(text in shown for text in ("hard pairs", CLAIMS["neq"].statement, "one bit fewer. Refuted"))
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

    surviving = [case(1, 2, neighbours={"Also true.": check(1, 2)})]
    monkeypatch.setitem(CLAIMS, "eq", replace(CLAIMS["eq"], definition=lambda effort: surviving))
    outcome = protile("paper", "eq", "--quick")
    assert (
        outcome.status == 1 and "vacuous" in outcome.out and "A control survives: Also true." in outcome.out
    )


def test_the_call_takes_any_seed_and_its_result_travels():
    result = pickle.loads(pickle.dumps(check_paper("neq", quick=True, seed=np.random.default_rng(0))))
    assert (result.verdict, result["neq"].id, result["neq"].non_vacuous) == ("holds", "neq", 4)
    for call in (lambda: check_paper(3), lambda: check_paper(progress=1), lambda: result.write(None)):
        with pytest.raises(InputError):
            call()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    hostile = gather(CLAIMS["eq"], [replace(case(3, 2), instance="=<script>"), case(np.nan, 1)])
    result = PaperCheck((hostile, check_paper("neq", quick=True)["neq"]), quick=True, seed=0)
    return result, *result.write(tmp_path_factory.mktemp("report") / "new" / "folder")


@pytest.mark.slow
@pytest.mark.parametrize("width", [390, 1280])
def test_the_report_fits_the_window_and_hides_no_column(written, tab, width):
    page = tab(written[1].read_text("utf-8"), width)
    page.evaluate("for (const part of document.querySelectorAll('details')) part.open = true")
    cut = "parts => parts.filter(part => part.scrollWidth > part.clientWidth).map(part => part.innerText)"
    assert page.locator("html, .wide").evaluate_all(cut) == []
    assert page.locator("td:not(:empty) >> visible=false").count() == 0
    shrunk = "figures => figures.map(svg => svg.getBoundingClientRect().width / svg.viewBox.baseVal.width)"
    assert min(page.locator("figure > svg").evaluate_all(shrunk)) >= 1  # pixels for each point


@pytest.mark.slow
def test_the_report_and_its_tables(written):
    result, page, *paths = written
    html = page.read_text()
    assert html.count("<svg") == 4 and "mathdefault" not in html
    assert "<script" not in html + result._repr_html_() and not re.search(r'(src|href)="(?!#|data:)', html)

    tables = {path.stem: list(csv.DictReader(path.read_text().splitlines())) for path in paths}
    assert tables["cases"][0]["instance"] == "'=<script>"
    assert [(row["id"], row["refuted"]) for row in tables["controls"]] == [("eq", "False"), ("neq", "True")]
    assert "ceil(log2 n) + 2 bits in which some guess" in html and "one bit fewer" in html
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
