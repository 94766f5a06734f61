"""`make paper`: rerun the paper's figures and judge its claims. ARGS=--docs updates the docs."""

import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

from simpy_rwa.results.comparison import read_bins
from simpy_rwa.results.csv_file import write_csv
from tests.helpers import ROOT
from tests.measurements.pages import publish, run_shown, table
from tests.measurements.paper import figures, numbering
from tests.measurements.paper.claims import PANELS, about_spread, among_route_policies
from tests.measurements.paper.evidence import FAILS, HOLDS, UNCLEAR, verdict, weigh

RESULTS = Path("results", "paper")


def judged(claim, data, details):
    findings = weigh(claim.conditions, data)
    details += [{"claim": claim.text, **vars(finding)} for finding in findings]
    count, word = Counter(finding.verdict for finding in findings), verdict(findings, claim.most)
    factors = sorted(finding.factor for finding in findings)
    span = "–".join(
        dict.fromkeys(f"{x:.2f}" if x < 10 else f"{x:.0f}" for x in (factors[0], factors[-1]))
    )
    tally = f"{count[HOLDS]} / {count[UNCLEAR]} / {count[FAILS]}"
    crossing = sum(finding.crossing for finding in findings)
    tally += f" ({crossing} crossing)" if crossing else ""
    return [f"**{word}**" if word == FAILS else word, f"{tally}, ×{span}"]


def main():
    (RESULTS / "points").mkdir(parents=True, exist_ok=True)
    data, details = {}, []
    for number, names in PANELS.items():
        # Figures have points in common, so they share one store.
        (out := RESULTS / f"fig{number}").mkdir(exist_ok=True)
        with suppress(OSError):
            (out / "points").symlink_to("../points")
        run_shown("run", f"paper/fig{number}", "--out", out)
        data |= zip(names, read_bins(out), strict=True)
    header = ["policy", "routes", "blocking against `f2`", "`f2` ahead in"]
    publish("evidence/paper.md", "numbering", table(header, list(numbering.ratios(RESULTS))))

    for number in PANELS:
        paths = [RESULTS / f"fig{number}.{ending}" for ending in ("svg", "pdf", "png")]
        in_docs = (
            [ROOT / "docs" / "evidence" / "paper" / f"fig{number}.svg"]
            if "--docs" in sys.argv
            else []
        )
        figures.draw(number, RESULTS / f"fig{number}", paths + in_docs)

    rows = [[c.figure, c.text, *judged(c, data, details)] for c in among_route_policies()]
    publish("evidence/paper.md", "policies", table(["Fig.", "claim", "verdict", "evidence"], rows))
    rows = [
        [
            linear.figure,
            linear.text,
            *judged(linear, data, details),
            *judged(inverse, data, details),
        ]
        for linear, inverse in zip(about_spread("linear"), about_spread("inverse"), strict=True)
    ]
    header = ["Fig.", "claim", "`linear` cost", "evidence", "`inverse` cost", "evidence"]
    publish("evidence/paper.md", "spread", table(header, rows))
    write_csv(RESULTS / "findings.csv", details)
    print(f"The figures, and each comparison in findings.csv, are in {RESULTS}")


if __name__ == "__main__":
    main()
