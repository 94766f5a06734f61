"""`make capacities`: the table of docs/capacity.md. ARGS=--docs updates the docs."""

from math import hypot
from pathlib import Path

from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.shipped import shipped
from tests.helpers import rows
from tests.pages import publish, run_shown, table

NAMES = ["nsfnet_w4_f4", "nsfnet_w16_f4", "nsfnet_w48_f4", "nsfnet_uneven", "nsfnet_unequal"]
NAMES += ["torus", "polska", "nobel_eu"]
SHOWN = ["priced", "fwl f2", "spread linear", "spread inverse"]


def line(name):
    out = Path("results", "capacity", name)
    run_shown("capacity", f"capacity/{name}", "--blocking", "0.001", "--out", out)
    found = {row["algorithm"]: row for row in rows(out / "capacity.csv")}
    load = {label: float(row["load"]) for label, row in found.items()}
    half = {label: float(row["ci_high"]) - load[label] for label, row in found.items()}
    best = max(set(found) - {"priced"}, key=load.get)
    lead, margin = load["priced"] - load[best], hypot(half["priced"], half[best])
    return [
        Document.read(shipped()[f"capacity/{name}"], []).data["description"],
        *(f"{load[x]:.1f} ± {half[x]:.1f}{'!' * bool(found[x]['caution'])}" for x in SHOWN),
        f"{float(found['priced']['bound']):.1f}",
        f"{float(found['priced']['share']):.1%}",
        f"{lead:+.1f} ± {margin:.1f} (`{best}`)",
    ]


if __name__ == "__main__":
    header = ["network", *(f"`{label}`" for label in SHOWN), "bound", "`priced` of bound"]
    header.append("lead over the best other")
    publish("capacity.md", "capacities", table(header, list(map(line, NAMES))))
