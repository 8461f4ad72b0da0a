"""Every finding as a row of verdicts.csv, and its figures as text."""

import math
from collections.abc import Mapping

import pandas as pd

from lsbench.report.exhibits import Table
from lsbench.report.table_text import MISSING
from lsbench.workflows.studies.catalogue import PAPER_OF
from lsbench.workflows.studies.claims import Claim
from lsbench.workflows.studies.findings import Finding, Outcome
from lsbench.workflows.studies.runs_file import StudyRuns

VERDICTS = "verdicts.csv"
# A CSV that is not ASCII gets a byte-order mark, which Python's csv reads into the first heading.
_TO_ASCII = {"×": "x", "²": "^2 ", MISSING: "n/a"}


def verdict_table(outcomes: Mapping[str, Outcome]) -> Table:
    rows = [
        {
            "paper": paper_of(name, finding.claim),
            "study": name,
            "claim": sentence(finding.claim.statement),
            "kind": finding.claim.kind,
            "verdict": finding.verdict.value,
            "stated": finding.claim.stated,
            "rule": rule(finding.claim),
            "ours": "; ".join(figures(finding)),
            "cases": cases(finding),
            "reason": finding.reason,
            "cpu_hours_to_tell": float(f"{finding.hours:.2g}"),
            "scale": outcome.source.origin.scale if isinstance(outcome.source, StudyRuns) else "",
        }
        for name, outcome in outcomes.items()
        for finding in outcome.findings
    ]
    return Table("verdicts", "Verdicts", "", pd.DataFrame(rows).replace(_TO_ASCII, regex=True))


def paper_of(study: str, claim: Claim) -> str:
    """Empty for a question of our own."""
    return "" if claim.own or study not in PAPER_OF else PAPER_OF[study].name


def sentence(statement: str) -> str:
    return statement[:1].upper() + statement[1:]


def rule(claim: Claim) -> str:
    low, high = (f"{round(end, 4):z.3g}" for end in (claim.low, claim.high))
    if math.isinf(claim.high):
        return f"above {low}{claim.unit}" * claim.is_judged
    return f"up to {high}{claim.unit}" if math.isinf(claim.low) else f"{low} to {high}{claim.unit}"


def figures(finding: Finding) -> list[str]:
    texts = []
    for each in finding.estimates:
        value = MISSING if math.isnan(each.value) else f"{each.value:z.2f}{finding.claim.unit}"
        interval = f" ({each.low:z.2f} to {each.high:z.2f})" * math.isfinite(each.low)
        texts.append(value + interval + f", {each.label}" * bool(each.label))
    return texts


def cases(finding: Finding) -> int:
    return min((estimate.cases for estimate in finding.estimates), default=0)
