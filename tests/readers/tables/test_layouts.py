"""Random networks and traffic in every layout: each is read back or gets the question."""

import random
from collections import Counter
from itertools import combinations, permutations

import pytest

from simpy_rwa.errors import InputError
from tests.readers.reading import links_of, read, traffic_of
from tests.readers.saving import Style

CASES = 40  # for each layout
WORDS = ["Oslo", "New York", "Zürich", "Node 1", "Node 2", "Site A", "Site B", "n1", "n2", "n10"]
MATRICES = ["bare", "counted", "corner", "from/to", "no corner", "above", "left", "index"]
LISTS = ["list", "headed", "indexed", "counts on a line", "counts on two lines"]


def names_of(rng):
    size = rng.choice([2, 3, 4, 5, rng.randint(2, 30)])
    letters = [chr(ord("A") + i) for i in range(26)]
    return rng.choice(
        [
            [str(i) for i in range(size)],
            [str(i + 1) for i in range(size)],
            rng.sample(WORDS + letters, size),
            (letters + WORDS)[:size],
        ]
    )


def amounts(rng):
    """All ones, numbers that could be nodes, or any."""
    return rng.choice([lambda: 1, lambda: rng.randint(1, 4), lambda: rng.randint(11, 9000) / 10])


def saved(rng, rows, spaces):
    title = rng.choice(["", "", "Our backbone, spring plan"])
    delimiter = rng.choice(",;\t " if spaces else ",;\t")
    return Style(delimiter, False, "utf-8", "\n", title, False, False).save(rows)


def as_matrix(layout, names, value, nothing):
    cells = [[value.get((a, b), nothing) for b in names] for a in names]
    named = [[a, *row] for a, row in zip(names, cells, strict=True)]
    return {
        "bare": cells,
        "counted": [[len(names)], *cells],
        "corner": [["", *names], *named],
        "from/to": [["from/to", *names], *named],
        "no corner": [names, *named],
        "above": [names, *cells],
        "left": named,
        "index": [["", "node", *names], *([i, *row] for i, row in enumerate(named))],
    }[layout]


def as_list(layout, names, rows, header):
    return {
        "list": rows,
        "headed": [header, *rows],
        "indexed": [["", *header], *([i, *row] for i, row in enumerate(rows))],
        "counts on a line": [[len(names), len(rows)], *rows],
        "counts on two lines": [[len(names)], [len(rows)], *rows],
    }[layout]


def topology_case(layout, seed):
    """A file, its links, and the `layout` that says what it is."""
    rng = random.Random(f"{layout}{seed}")
    names, amount = names_of(rng), amounts(rng)
    tree = rng.sample(names, len(names))
    pairs = {frozenset((node, rng.choice(tree[:i]))) for i, node in enumerate(tree) if i}
    density = rng.choice([0, 0.2, 1])
    km = {
        pair: amount()
        for pair in combinations(names, 2)
        if frozenset(pair) in pairs or rng.random() < density
    }
    ones = set(km.values()) == {1}
    if layout in LISTS:
        rows = [[*rng.sample(pair, 2), *([] if ones else [km[pair]])] for pair in km]
        rng.shuffle(rows)
        rows = as_list(layout, names, rows, ["from", "to", "km"][: len(rows[0])])
        content = saved(rng, rows, layout != "indexed")
        setting = "counted-list" if layout.startswith("counts") else "list"
    else:
        half = rng.choice(["both", "both", "upper", "lower"])
        value = {} if half == "lower" else dict(km)
        value |= {} if half == "upper" else {(b, a): length for (a, b), length in km.items()}
        nothing = rng.choice([0, 0, "", "-", "inf"])
        content = saved(
            rng, as_matrix(layout, names, value, nothing), nothing != "" and layout != "index"
        )
        setting = "unnamed-matrix" if layout in ("bare", "counted") else "named-matrix"
        if setting == "unnamed-matrix":
            km = {tuple(str(names.index(x) + 1) for x in pair): km[pair] for pair in km}
    return content, {tuple(sorted(pair)): None if ones else km[pair] for pair in km}, setting


def traffic_case(layout, seed):
    rng = random.Random(f"{layout}{seed}")
    names, amount, density = names_of(rng), amounts(rng), rng.choice([0.4, 1, 1])
    pairs = [pair for pair in permutations(names, 2) if rng.random() < density]
    weights = {pair: amount() for pair in pairs or [tuple(names[:2])]}
    if symmetric := rng.random() < 0.5:
        for a, b in list(weights):
            weights[b, a] = weights[a, b]
    if layout in LISTS:
        rows = [[*pair, weight] for pair, weight in rng.sample([*weights.items()], len(weights))]
        rows = as_list(layout, names, rows, ["src", "dst", "Traffic (Gb/s)"])
        return saved(rng, rows, layout != "indexed"), names, weights, "list"
    nothing = rng.choice([0, 0, 0, "", "-"])
    diagonal = {(a, a): 1 for a in names} if symmetric and rng.random() < 0.3 else {}
    content = saved(
        rng,
        as_matrix(layout, names, weights | diagonal, nothing),
        nothing != "" and layout != "index",
    )
    setting = "unnamed-matrix" if layout in ("bare", "counted") else "named-matrix"
    return content, names, weights, setting


def answered(attempt, setting, tally):
    """What a file gives, once any question about it has been answered."""
    tally["files"] += 1
    try:
        return attempt()
    except InputError as error:
        settings = [setting, "matrix"] if setting.endswith("matrix") else [setting]
        offered = [name for name in settings if f"`layout: {name}`" in str(error)]
        if not offered:
            raise
    tally["questions"] += 1
    return attempt(layout=offered[0])


def read_topology(folder, layout, seed, tally):
    content, links, setting = topology_case(layout, seed)
    made = answered(lambda **keys: read(folder, "a.csv", content, **keys), setting, tally)
    if made.network.nodes == ("0", "1") and setting == "unnamed-matrix":
        # "0 1" over "1 0" is the same link as a list, and there the nodes have these names.
        links = {("0", "1"): links["1", "2"]}
    return links_of(made), links


def read_traffic(folder, layout, seed, tally):
    content, names, weights, setting = traffic_case(layout, seed)
    found = answered(
        lambda **keys: traffic_of(folder, content, names, order="file", **keys), setting, tally
    )
    return found, weights


@pytest.mark.parametrize(
    ("reader", "layout"),
    [(read_topology, layout) for layout in MATRICES + LISTS]
    + [(read_traffic, layout) for layout in MATRICES + LISTS[:3]],
)
def test_a_table_is_read_back_or_gets_the_question(tmp_path, reader, layout):
    tally = Counter()
    for seed in range(CASES):
        found, written = reader(tmp_path, layout, seed, tally)
        assert found == written, seed
    assert tally["questions"] <= CASES // 8
