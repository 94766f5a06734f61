import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.scenario.shipped import shipped
from tests.helpers import Plain, scenario

TEXT = """\
topology: nsfnet
wavelengths: 4
traffic:
  loads: [10, 20]
algorithms:
  - {policy: fwl}
"""


def load(folder, text, *sets):
    (folder / "s.yaml").write_text(text, encoding="utf-8")
    return Plain(resolve(*read_document(folder / "s.yaml", sets)))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("wavelengths", "wavelenghts", 2, "Did you mean 'wavelengths'?"),
        ("wavelengths: 4\n", "", 1, "'wavelengths' is required"),
        (
            "wavelengths: 4",
            "wavelengths: 0",
            2,
            "'0' is not allowed here. Use a whole number from 1",
        ),
        ("wavelengths: 4", "wavelengths: 4.5", 2, "'4.5' is not allowed"),
        ("wavelengths: 4", "wavelengths: yes", 2, "expected a number, found 'yes'"),
        ("wavelengths: 4", "wavelengths:", 2, "found nothing"),
        ("wavelengths: 4", "wavelengths: 1e999", 2, "to 4,096"),
        ("wavelengths: 4", "wavelengths: 4\nWavelengths: 8", 3, "already set on line 2"),
        ("wavelengths: 4", "wavelengths: 4096\nfibers: 1024", 2, "past the limit"),
        ("wavelengths: 4", "wavelengths: 4\nrequests: 100,000", 3, "no comma"),
        ("wavelengths: 4", "wavelengths: 4\nrequests: 100.000", 3, "could mean thousands"),
        ("wavelengths: 4", "wavelengths: 4\x07", 2, "control character"),
        ("nsfnet", "nsfnte", 1, "Did you mean 'nsfnet'?"),
        ("nsfnet", "{file: s.yml}", 1, "Did you mean 's.yaml'?"),
        ("fwl", "fwl, routes: {file: absent.json}", 6, "there is no file"),
        ("nsfnet", "nobel-eu", 1, "Write {topohub: sndlib/nobel-eu}"),
        ("nsfnet", "[[1, 2]]", 1, "{links:"),
        ("nsfnet", "nsfnet\nconversion: 3", 2, "nodes in [brackets]"),
        ("nsfnet", "torus1x5", 1, "too small"),
        ("nsfnet", "torus999x999", 1, "past the limit of 1,000"),
        ("nsfnet", "{links: [[1, 2], [2, 1]]}", 1, "listed twice"),
        ("nsfnet", "{links: [[1, 1]]}", 1, "to itself"),
        ("nsfnet", "{links: [[1, 2, 3]]}", 1, "expected two nodes"),
        ("nsfnet", "{links: []}", 1, "no links"),
        ("nsfnet", "{links: [[1, 2], [3, 4], [4, 5]]}", 1, "3 nodes (3, 4, 5), 2 nodes (1, 2)"),
        ("nsfnet", "nsfnet\nlink_fibers: [{between: [1, 5], fibers: 2}]", 2, "of '1': 2, 3, 8"),
        ("nsfnet", "nsfnet\nconversion: [1, 114]", 2, "'114'. They are numbered from 1 to 14"),
        ("  loads", "loads", 4, "belongs under `traffic`"),
        ("  loads", "load", 4, "'loads' belongs under `traffic`"),
        ("[10, 20]", "[10]\n  requests: 5", 5, "belongs at the top level"),
        ("fwl}", "fwl}\nroutes: f2", 7, "belongs in an entry of `algorithms`"),
        ("fwl", "first-fit", 6, "Write {policy: alternate, assignment: first-fit}"),
        ("fwl", "fwl f2", 6, "Write {policy: fwl, routes: f2}"),
        ("fwl", "fwl, routes: mcr", 6, "'mcr' belongs under `policy`"),
        ("wavelengths: 4", "wavelengths:4", 2, "space is missing after the colon"),
        ("topology: nsfnet", "topology:nsfnet", 1, "Write 'topology: nsfnet'"),
        ("loads: [10, 20]", "loads:[10, 20]", 4, "space is missing after the colon"),
        ("{policy: fwl}", "{policy:fwl}", 6, "space is missing after the colon"),
        ("{policy: fwl}", "policy:fwl", 6, "space is missing after the colon"),
        ("- {policy: fwl}", "policy: fwl", 6, "dash is missing before 'policy: fwl'"),
        ("- {policy: fwl}", "fwl\n  mcr\n  llr", 6, "dash is missing before 'fwl'"),
        ("{policy: fwl}", "policy: fwl\n    policy: mcr", 7, "dash is missing"),
        ("{policy: fwl}", "fwl\n    mcr", 7, "dash is missing before 'mcr'"),
        ("fwl}", "fwl}\n  {policy: mcr}", 7, "dash is missing"),
        ("- {policy: fwl}", "-policy: fwl", 6, "a space after it"),
        ("{policy: fwl}", "policy: fwl\n  - routes: f2", 7, "stray dash in '- routes: f2'"),
        ("  loads", "  - loads", 4, "stray dash"),
        ("wavelengths", "- wavelengths", 2, "stray dash"),
        ("fwl}", "fwl}\n  -", 7, "stray dash"),
        ("[10, 20]", "130-150", 4, "[130, 140, 150], or a range, {from: 130, to: 150"),
        ("[10, 20]", "[130..150]", 4, "or a range"),
        ("[10, 20]", "130, 140", 4, "Write a list"),
        ("[10, 20]", "[10, -5]", 4, "traffic.loads.1: '-5'"),
        ("[10, 20]", "[10, .nan]", 4, "expected a number"),
        ("[10, 20]", "[10, 10.0]", 4, "listed twice"),
        ("[10, 20]", "[]", 4, "empty"),
        ("[10, 20]", "[1,200, 1,400]", 4, "'1,200' could be one load or two"),
        ("[10, 20]", "[10, 20", 4, "not valid YAML"),
        ("[10, 20]", "{from: 20, to: 10, step: 5}", 4, "makes 0 loads"),
        ("[10, 20]", "{from: 1, to: 1e6, step: 1}", 4, "makes 1,000,000 loads"),
        ("[10, 20]", "{from: 1, to: 5, stpe: 1}", 4, "Did you mean 'step'?"),
        ("[10, 20]", "[10]\n  default_weight: 0", 3, "every pair has weight 0"),
        ("[10, 20]", "[10]\n  weights: [{source: 1, destination: 2, weight: 2,5}]", 5, "no comma"),
        ("[10, 20]", "[10]\n  weights: [{source: 1, destination: 1, weight: 2}]", 5, "to itself"),
        ("[10, 20]", "[10]\n  holding: {distribution: pareto, cv: 2}", 5, "cv has no meaning"),
        ("  loads", "\tloads", 4, "spaces, not tabs"),
        ("fwl", "fwll", 6, "Did you mean 'fwl'?"),
        ("fwl", "fwl, routes: f3", 6, "unknown route set 'f3'"),
        ("fwl", "fwl, cost: inverse", 6, "no choice of link cost"),
        ("fwl", "spread, routes: f2", 6, "searches all paths"),
        ("fwl", "llr, assignment: min-sum", 6, "route and wavelength together"),
        ("fwl}", "spread}\nconversion: full", 6, "only without converters"),
        ("fwl}", "fwl}\n  - fwl", 7, "two algorithms are called 'fwl sp'"),
        ("{policy: fwl}", "[" * 5000, 6, "nested more than 32 deep"),
        ("{policy: fwl}", "&a [*a]", 6, "nested more than 32 deep"),
        (TEXT, "", 1, "not a scenario"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, old, new, line, words):
    with pytest.raises(InputError) as caught:
        load(tmp_path, TEXT.replace(old, new))
    assert str(caught.value).startswith(f"{tmp_path / 's.yaml'}:{line}: ")
    assert words in str(caught.value)


def test_aliases_cannot_expand_without_limit(tmp_path):
    levels = [f"k{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 10)}]" for i in range(12)]
    with pytest.raises(InputError, match="once aliases are expanded"):
        load(tmp_path, "\n".join(["k0: &a0 x", *levels]))


def test_yamls_own_traps(tmp_path):
    text = TEXT.replace("nsfnet", "{links: [[NO, 010], [010, 1.10], [1.10, null], ['NO', 12:30]]}")
    made = load(tmp_path, text + "requests: 1e6\nseed: 1_000_000\nfibers: 010")
    assert set(made.network.nodes) == {"NO", "010", "1.10", "null", "12:30"}
    assert (made.settings.requests, made.settings.seed, made.settings.fibers) == (10**6, 10**6, 10)


@pytest.mark.parametrize("null", ["null", "~", "", "NULL"])
def test_null_means_not_set(tmp_path, null):
    plain = load(tmp_path, TEXT).resolved()
    keys = ["conversion", "precision", "fibers", "baseline", "link_fibers", "description"]
    text = TEXT.replace("fwl}", f"fwl, routes: {null}}}") + "".join(f"{k}: {null}\n" for k in keys)
    assert load(tmp_path, text).resolved() == plain
    unset = (f"{key}={null}" for key in ("conversion", "fibers", "traffic.holding"))
    assert load(tmp_path, TEXT + "conversion: full\nfibers: 3", *unset).resolved() == plain


def test_a_warm_up_given_in_requests_is_pointed_out(tmp_path):
    (notice,) = load(tmp_path, TEXT + "warmup: 50000").notices
    assert "holding times, not requests" in notice
    assert "1,000,000 requests at load 20" in notice
    assert not load(tmp_path, TEXT + "warmup: 100").notices
    assert not load(tmp_path, TEXT + "requests: 1").notices


def test_letter_case_does_not_matter_in_keys_and_names(tmp_path):
    assert load(tmp_path, TEXT.upper()).resolved() == load(tmp_path, TEXT).resolved()


def test_merge_keys(tmp_path):
    text = TEXT.replace("{policy: fwl}", "&a {policy: fwl, routes: f2}\n  - {<<: *a, policy: mcr}")
    assert [a.label for a in load(tmp_path, text).algorithms] == ["fwl f2", "mcr f2"]


def test_a_range_of_loads_includes_its_end(tmp_path):
    made = load(tmp_path, TEXT.replace("[10, 20]", "{from: 0.1, to: 0.7, step: 0.2}"))
    assert made.settings.traffic.loads == [0.1, 0.3, 0.5, 0.7]


def test_set(tmp_path):
    made = load(tmp_path, TEXT, "fibers=8", "traffic.loads=[1, 2]", "algorithms[0].routes=f1")
    assert (made.settings.fibers, made.settings.traffic.loads) == (8, [1, 2])
    assert made.algorithms[0].label == "fwl f1"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("fibres=2", "Did you mean 'fibers'"),
        ("fibers", "KEY=VALUE"),
        ("wavelengths=x", "expected a number"),
        ("algorithms.3.policy=mcr", "from 0 to 0"),
        ("loads=[1]", "belongs under `traffic`. Write traffic.loads"),
        ("routes=f2", "Write algorithms.0.routes"),
        ("trafic.loads=[1]", "Did you mean 'traffic'"),
    ],
)
def test_a_mistake_in_set_is_not_blamed_on_the_file(tmp_path, setting, words):
    with pytest.raises(InputError, match=f"^--set .*{words}"):
        load(tmp_path, TEXT, setting)


@pytest.mark.parametrize(
    ("topology", "lightpaths", "counts"),
    [
        ("nsfnet", "unidirectional", (14, 42, 182)),
        ("nsfnet", "bidirectional", (14, 21, 91)),
        ("torus5x5", "bidirectional", (25, 50, 300)),
        ("torus2x3", "bidirectional", (6, 9, 15)),
        ("ring7", "unidirectional", (7, 14, 42)),
    ],
)
def test_built_in_topologies(topology, lightpaths, counts):
    network = scenario(topology=topology, lightpaths=lightpaths).network
    assert (len(network.nodes), len(network.fibers), len(network.pairs)) == counts


def test_link_fibers_and_weights_land_where_they_are_put():
    network = scenario(
        link_fibers=[{"between": [10, 9], "fibers": 8}],
        traffic={"loads": 1, "weights": [{"source": 10, "destination": 2, "weight": 7}]},
    ).network
    assert [network.label(ends) for ends in network.ends[network.fibers == 8]] == ["9→10", "10→9"]
    assert [network.label(ends) for ends in network.pairs[network.weights == 7]] == ["10→2"]


def test_pairs_with_too_few_disjoint_paths_are_counted():
    (notice,) = scenario(topology={"links": [[1, 2], [2, 3], [3, 1], [3, 4]]}).notices
    assert notice.startswith("6 of 12 pairs have fewer than 2")


@pytest.mark.parametrize("name", shipped())
def test_a_shipped_scenario_resolves_to_an_equal_one(name):
    first = resolve(*read_document(name))
    second = resolve(name, Document(first.resolved(), first.document.folder), [])
    assert [x.algorithms for x in second.cases] == [x.algorithms for x in first.cases]
    assert second.resolved() == first.resolved()
