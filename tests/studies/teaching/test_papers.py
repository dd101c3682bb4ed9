"""The papers' claims. Expected numbers come from an independent program, unless derived here."""

import pickle
from functools import cache

import numpy as np
import pytest

import epilag
from epilag.equations import catalogue
from epilag.equations.syntax._parser import parse_formula
from epilag.studies import check_claim, comparisons, load_paper, papers
from epilag.studies._formulas import at_rest
from epilag.studies.teaching._printed import agrees

AGREE = {
    "chen-2015": {"r0", "media"},
    "li-2020": {"dies-out", "verdicts", "h1n1-levers"},
    "li-preprint": {"dies-out", "equilibrium-formula", "verdicts", "h1n1-levers", "h1n1-media-lag"},
    "wang-2013": {"short-delay"},
    "zuo-2015": {"endemic-level"},
}
PARTLY = {"li-2020": {"h1n1-media-lag"}, "wang-2013": {"below-threshold"}}

# By finding, to the digits shown.
RECOMPUTED = {
    ("li-2020", "dies-out"): ["0.6734", "zero", "zero", "zero", "stable"],
    ("li-2020", "equilibrium"): ["0.0068445", "0.5831555", "0.0684455"],
    ("li-2020", "equilibrium-formula"): ["0.0068445", "0.0068445"],
    ("li-2020", "no-delay"): ["unstable", "fails", "holds"],
    ("li-2020", "media-lag-only"): ["unstable", "147.607", "0.04222"],
    ("li-2020", "incubation-only"): ["mixed", "84.175", "0.07151"],
    ("li-2020", "both-incubation"): ["79.837", "39.145"],
    ("li-2020", "both-media-lag"): ["108.971", "38.630"],
    ("li-2020", "frequency-set"): ["0.077693"],
    ("li-2020", "h1n1-coefficient"): ["0.588", "0.521"],
    ("li-2020", "h1n1-media-lag"): ["falls", "rises"],
    ("zuo-2015", "r0"): ["0.7221", "0.9026", "zero", "0.8658"],
    ("zuo-2015", "hopf"): ["52.770959", "stable", "stable"],
    ("wang-2013", "any-delay"): [
        *("mixed", "mixed", "stable", "stable", "0.903805", "5.804191", "7.2595", "0.916782")
    ],
    ("wang-2013", "below-threshold"): [
        *("< 1", "infinity", "infinity", "infinity", "< 1", "finite", "infinity", "infinity")
    ],
    ("chen-2015", "media"): ["falls", "constant", "314.97", "302.33", "137.13"],
    ("chen-2015", "contact-rate"): ["fails", "fails", "fails", "375"],
}


@cache
def results(paper):
    return {claim.id: check_claim(claim) for claim in load_paper(paper).claims}


def edited(tmp_path, paper, old, new):
    text = papers()[paper].read_text(encoding="utf-8")
    assert old in text
    path = tmp_path / "paper.toml"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return load_paper(path)


@pytest.mark.parametrize("paper", papers())
def test_verdicts(paper):
    for name, result in results(paper).items():
        partly = name in PARTLY.get(paper, ())
        wanted = "agrees" if name in AGREE[paper] else "partly" if partly else "differs"
        assert result.verdict == wanted, name
        assert all(each.computed is not None for each in result.findings), name
        assert all(each.verdict != "undetermined" for each in result.findings), name
    assert pickle.loads(pickle.dumps(results(paper))) == results(paper)
    assert pickle.loads(pickle.dumps(load_paper(paper))) == load_paper(paper)


@pytest.mark.parametrize(("paper", "claim"), RECOMPUTED)
def test_recomputed_values(paper, claim):
    findings = results(paper)[claim].findings
    for finding, wanted in zip(findings, RECOMPUTED[paper, claim], strict=True):
        if isinstance(finding.computed, str):
            assert finding.computed == wanted
        elif wanted == "< 1":
            assert finding.computed < 1
        else:
            assert f"{finding.computed:.{len(wanted.partition('.')[2])}f}" == wanted


def test_the_quadratic_with_a_plus_gives_the_equilibrium():
    *_, level, root, other = (f.computed for f in results("chen-2015")["quadratic"].findings)
    assert root == pytest.approx(level, rel=1e-10)
    assert other < 0


def test_below_wangs_threshold_the_infected_grow_at_the_rate_derived_by_hand():
    saturated, bilinear = load_paper("wang-2013").figures[0].scenarios
    # With I, R ~ exp(g t) and S bounded, the total's equation gives g^2 + 0.7 g - 0.1 = 0.
    rate = np.roots([1, 0.7, -0.1]).max()
    early, late = epilag.simulate(bilinear.model, 60)([59, 60])
    assert np.log(late[1] / early[1]) == pytest.approx(rate, rel=1e-3)
    assert late[0] == pytest.approx((0.9 + rate) / 0.3, rel=1e-3)
    # For large I the saturated incidence is beta S/alpha, and the system is linear.
    rate = np.linalg.eigvals([[-0.4, 0.8, 0.8], [0.6, -1.5, 0], [0, 0.2, -0.6]]).real.max()
    early, late = epilag.simulate(saturated.model, 600)([599, 600])
    assert np.log(late / early) == pytest.approx([rate] * 3, rel=1e-3)


@pytest.mark.parametrize(("printed", "verdict"), [("0.4652", "partly"), ("0.47", "agrees")])
def test_a_verdict_follows_the_printed_digits(tmp_path, printed, verdict):
    paper = edited(tmp_path, "chen-2015", '"0.4651"', f'"{printed}"')
    assert check_claim(paper.claims[0]).verdict == verdict


def test_a_verdict_follows_the_model(tmp_path):
    text = catalogue()["h7n9"].read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(text.replace("value = 0.06,", "value = 0.07,"), "utf-8")
    paper = edited(tmp_path, "chen-2015", '["h7n9"]', '["mine.toml"]')
    assert check_claim(paper.claims[0]).verdict == "differs"


def test_what_cannot_be_computed_is_undetermined(tmp_path):
    paper = edited(tmp_path, "zuo-2015", "{ tau = 10 }", "{ beta = 0.1 }")
    result = check_claim(paper.claims[-1])
    assert result.verdict == "undetermined"
    assert "No endemic" in result.findings[0].detail


def test_trailing_zeros_count_as_digits():
    assert agrees("0.13", 0.134)
    assert not agrees("0.130", 0.134)
    assert agrees("1.5e-4", 1.54e-4)
    assert not agrees("< 1", 1.0)
    assert not agrees("30.12", "none")


@pytest.mark.parametrize("name", papers())
def test_the_diagrams_flows_add_up_to_the_equations(name):
    paper = load_paper(name)
    model = epilag.load(paper.models[0])
    state = np.random.default_rng(1).uniform(0.1, 0.4, len(model.states))
    net = dict.fromkeys(["", *paper.compartments], 0.0)
    for flow in paper.flows:
        rate = at_rest(model, parse_formula(flow.rate, ""), state)
        net[flow.source] -= rate
        net[flow.target] += rate
    rates = model.system.rates(model.arguments(state))
    assert [net[each] for each in model.states] == pytest.approx(rates, rel=1e-12)


def test_every_figure_runs_and_marks_what_we_assumed():
    for name in papers():
        for figure in load_paper(name).figures:
            for each in figure.scenarios:
                assert epilag.simulate(each.model, each.t_end).status == "ok"
    assert load_paper("li-2020").figures[-1].scenarios[0].assumed == ("tau",)
    assert load_paper("zuo-2015").figures[1].scenarios[0].assumed == ("Xm", "Y", "M")


def test_the_h1n1_comparison():
    assert len(comparisons()) == 5
    figure = comparisons()["H1N1 scenarios, 2020 paper"]
    runs = [epilag.simulate(each.model, each.t_end) for each in figure.scenarios]
    found = [epilag.outcomes(run, of=figure.show[0], level=figure.level) for run in runs]
    assert [round(each.elimination.value, 1) for each in found] == [91.3, 91.5, 36.3, 35.6, 33.7]
    first = runs[0].model.values
    varied = {name for run in runs for name, x in run.model.values.items() if x != first[name]}
    assert varied == {"tau", "h", "xi", "mu"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"30.12"', "30.12", "text in quotes"),
        ('"30.12"', '"about 30"', "write 'printed' like"),
        ('printed = "falls"', 'printed = "fals"', "Did you mean 'falls'"),
        ('kind = "crossing"', 'kind = "crosing"', "Did you mean 'crossing'"),
        ('kind = "crossing"', 'kind = "verdict"', "unknown key 'parameter'"),
        (", range = [0, 100]", "", "needs 'range'"),
        ("[0, 100]", "[100, 0]", "is empty"),
        ('"Delay 20"', '"Delay 21"', "cannot be 'Delay 21'"),
        ("beta/(nu + d)", "beta/(nu + dd)", "'dd' is not defined"),
        ("beta/(nu + d)", "nu.real", "has no meaning here"),
        ("mu*mu0/m0 <", "mu*mu0/m0 +", "use a comparison"),
        ('id = "hopf"', 'id = "r0"', "same id"),
        ("format = 1", "format = 2", "Upgrade"),
        ("format = 1", "format =", "cannot be read"),
    ],
)
def test_a_mistake_in_a_paper_file_is_explained(tmp_path, old, new, message):
    with pytest.raises(epilag.InputError, match=message):
        edited(tmp_path, "zuo-2015", old, new)
