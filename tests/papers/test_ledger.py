import json

import pytest

from crabcourse.cli import main
from crabcourse.ledger import Claim, Finding, tolerance
from crabcourse.papers import all_claims
from tests.support import CHAPTERS, LEDGER_SNAPSHOT, NOTEBOOKS, read

SNAPSHOT = json.loads(LEDGER_SNAPSHOT.read_text("utf-8"))
CLAIMS = {
    f"{c.compute.__module__}.{c.name}".removeprefix("crabcourse.papers."): c for c in all_claims()
}


@pytest.mark.parametrize("name", SNAPSHOT)
def test_no_value_or_verdict_has_changed(name):
    verdict, computed = SNAPSHOT[name]
    record = CLAIMS[name].record()
    assert record["verdict"] == verdict
    words = isinstance(computed, str)
    assert record["computed"] == (computed if words else pytest.approx(computed, 1e-5, 1e-9))


def test_every_claim_is_in_the_snapshot_once():
    assert list(CLAIMS) == list(SNAPSHOT) and len(CLAIMS) == len(all_claims())


def test_the_command_prints_json_and_text(capsys):
    assert main(["ledger", "--json"]) == 0
    records = json.loads(capsys.readouterr().out)
    assert len(records) == len(CLAIMS)
    assert {"source", "location", "claim", "published", "computed", "verdict", "note"} <= set(
        records[0]
    )
    assert main(["ledger"]) == 0
    assert "[differs] Lyu et al., Figure 2" in capsys.readouterr().out


def test_each_claim_is_shown_in_its_chapter():
    for number in {claim.chapter for claim in all_claims()}:
        assert f"claims.LEDGER.chapter({number})" in CHAPTERS[number].read_text("utf-8")


def test_the_index_points_at_real_sections():
    index = next(cell.source for cell in read(NOTEBOOKS[-1]).cells if "| Source |" in cell.source)
    for row in index.splitlines()[4:]:
        number, heading = row.split("[")[-1].split("]")[0].split(": ", 1)
        assert f"# {heading}\n" in "".join(
            c.source + "\n" for c in read(CHAPTERS[int(number)]).cells
        )


@pytest.mark.parametrize(
    ("printed", "half"), [("18", 0.5), ("30.58", 0.005), ("0.3020", 5e-5), ("1.5e3", 50)]
)
def test_the_tolerance_follows_from_the_printed_digits(printed, half):
    assert tolerance(printed) == pytest.approx(half)


@pytest.mark.parametrize(
    ("value", "notes", "verdict"),
    [
        (1.254, {}, "reproduced"),
        (1.256, {"note": "why"}, "differs"),
        (Finding(False, "no"), {"note": "why"}, "differs"),
        (1.25, {"missing": "T", "assumed": "T = 1"}, "not determined by the source"),
    ],
)
def test_the_verdict_is_computed(value, notes, verdict):
    assert Claim("s", "l", "c", "1.25", lambda: value, 1, **notes).verdict == verdict


@pytest.mark.parametrize(
    ("value", "notes"), [(2, {}), (1.25, {"missing": "T"}), (float("nan"), {"note": "x"})]
)
def test_an_unexplained_claim_is_refused(value, notes):
    with pytest.raises(ValueError):
        Claim("s", "l", "c", "1.25", lambda: value, 1, **notes).record()
