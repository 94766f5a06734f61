"""Slots, classes and reach in a scenario: how they are read, refused and reported."""

import json
import math

import jsonschema
import pytest

import simpy_rwa
from simpy_rwa.errors import InputError
from simpy_rwa.network.classes import Mode
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.session import Options, Session
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.scenario.schema import Settings
from tests.helpers import SMALL, cli, scenario, write_scenario

BASE = {"wavelengths": 40, "algorithms": ["fwl"]}
TABLE = {"modulations": "deeprmsa"}
GOLD = {"name": "gold", "recovery": "dedicated"}
QPSK, BPSK = {"slots": 4, "reach": 2720}, {"slots": 8, "reach": 5520}


def traffic(**keys):
    return {"traffic": {"loads": [5], **keys}}


def classes(*members):
    return traffic(classes=list(members))


def measured(*links):
    return {"topology": {"links": [{"between": [a, b], "km": km} for a, b, km in links]}}


def whole(**settings):
    return simpy_rwa.build_scenario(**SMALL | BASE | settings)


def load(folder, text, *settings):
    path = folder / "s.yaml"
    path.write_text(f"topology: ring4\nalgorithms: [fwl]\ntraffic: {{loads: 5}}\n{text}")
    return resolve(*read_document(path, settings))


@pytest.mark.parametrize("written", ["slots", "wavelengths"])
@pytest.mark.parametrize("given", ["slots", "wavelengths"])
def test_either_name_overrides_the_other(tmp_path, written, given):
    def sizes(*args):
        return [case.network.wavelengths for case in load(tmp_path, *args).cases]

    assert sizes(f"{written}: 8", f"{given}=9") == [9]
    assert sizes(f"vary: {{{written}: [2, 3]}}", f"{given}=9") == [9]
    assert sizes(f"vary: {{{written}: [2, 3]}}", f"vary.{given}=[4, 5]") == [4, 5]
    varied = load(tmp_path, f"{written}: 8\nvary: {{{given}: [2, 3]}}")
    assert [case.values for case in varied.cases] == [{given: 2}, {given: 3}]
    made = simpy_rwa.load_scenario(tmp_path / "s.yaml", {"vary": None, given: 7})
    assert made.title() == f"s, but with {given}=7"
    assert f"7 {given}" in made.summary()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wavelengths: 8\nslots: 8", "s.yaml:5: slots: this is another name"),
        ("vary: [{slots: 2}, {wavelengths: 3}]", "both are varied"),
        ("slots: 0", "s.yaml:4: slots: '0' is not allowed"),
    ],
)
def test_mistakes_in_slots(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


def test_the_json_schema_takes_exactly_one_name():
    valid = jsonschema.Draft202012Validator(Settings.model_json_schema()).is_valid
    rest = {key: x for key, x in SMALL.items() if key != "wavelengths"}
    assert [valid(x) for x in (rest, rest | {"slots": 8}, SMALL | {"slots": 8})] == [0, 1, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (traffic(gbps=100), "traffic.gbps: nothing says how many slots 100"),
        (classes({"slots": 1}, {"gbps": 40}), "classes.1: nothing says"),
        (traffic(gbps=100, classes=[GOLD]), "both give the classes"),
        (classes({"slots": 2, "modes": [QPSK]}), "classes.0: `slots` and `modes`"),
        (classes(), "traffic.classes: the list is empty"),
        (traffic(gbps=[]), "traffic.gbps: the list is empty"),
        (classes({"name": "a", "modes": []}), "0.modes: the list is empty"),
        ({"modulations": []}, "modulations: the list is empty"),
        ({"modulations": [{"bit": 2}]}, "modulations.0.bit: .*'bits'"),
        (classes({"share": 2}), "needs a `name`"),
        (traffic(classes="rates.json"), "or {file: flex-rate.json}"),
        (classes(GOLD, GOLD), "classes.1: two classes are called 'gold'"),
        (traffic(gbps=[10, "1e1"]) | TABLE, "bit rate 10 is listed twice"),
        (classes(GOLD | {"share": 0}), "every class has share 0"),
        (traffic(gbps={"from": 1, "to": 1001, "step": 1}) | TABLE, "1,001 classes is past"),
        (
            classes({"name": "a", "modes": [{"slots": 1, "reach": x + 1} for x in range(101)]}),
            "101 different reaches",
        ),
        ({"topology": "ring4", "reach": 9}, "reach: a reach needs every link's length"),
        ({"topology": "ring4"} | traffic(gbps=9) | TABLE, "modulations: a reach needs"),
        ({"topology": "ring4", "algorithms": ["ff-ksp"]}, "{policy: ff-ksp, routes: ksp}"),
        (classes({"slots": 40}) | {"guard": 1}, "at least 41 slots with its guard"),
        (traffic(gbps=1e9) | TABLE, "at least 20,000,000 slots"),
        ({"guard": 1, "algorithms": ["priced"]}, "0.policy: priced works only"),
        ({"reach": 900, "algorithms": ["spread"]}, "spread works only where each class has one"),
        (
            classes({"slots": 1}, {"slots": 2, "recovery": "shared"}),
            "classes.1.recovery: shared protection .* '2 slots'",
        ),
        (
            {"guard": 1, "algorithms": [{"policy": "fwl", "recovery": "shared"}]},
            "algorithms.0.recovery: shared .* 2 with its guard",
        ),
        (classes(GOLD) | {"conversion": "full"}, "classes.0.recovery: dedicated protection"),
        (
            classes(GOLD) | {"routes_per_pair": 1},
            "classes.0.recovery: .*`algorithms.0.routes_per_pair`",
        ),
    ],
)
def test_a_mistake_is_named(settings, words):
    with pytest.raises(InputError, match=words):
        whole(**settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (classes({"slots": 2}, {"gbps": 9, "slots": 1}), "adds slots to Gb/s"),
        (traffic(gbps=[100, 600]) | TABLE, "class '600' take more than a fiber's 40 slots"),
        (traffic(gbps=[600]) | TABLE, "starts past 2,500 km"),
        (TABLE, "modulations: this has no effect"),
        ({"slot_ghz": 50}, "slot_ghz: this has no effect"),
        (classes({"name": "a", "recovery": "restore"}), "classes.0.recovery: this has no effect"),
        (
            classes(GOLD) | {"algorithms": [{"policy": "fwl", "recovery": "shared"}]},
            "every class has its own recovery",
        ),
        (
            classes(GOLD, {"slots": 1})
            | {"algorithms": [{"policy": "fwl", "recovery": "restore"}]},
            "algorithms.0.recovery: this has no effect",
        ),
    ],
)
def test_a_doubt_gets_one_notice(settings, words):
    (notice,) = whole(**settings).notices
    assert words in notice


@pytest.mark.parametrize(
    "settings",
    [
        {"wavelengths": 1, "reach": 3000, "conversion": "full"},
        classes(GOLD, {"name": "plain"}) | {"algorithms": ["priced"]},
        classes({"slots": 3}) | {"algorithms": ["spread"]},
        classes({"slots": 1, "recovery": "shared"}, {"slots": 4}),
        classes({"slots": 1}, {"slots": 4, "recovery": "restore"})
        | {"algorithms": [{"policy": "fwl", "recovery": "shared"}]},
    ],
)
def test_what_is_defined_passes_in_silence(settings):
    assert not whole(**settings).notices


@pytest.mark.parametrize(
    ("entry", "band"),
    [
        ([{"QPSK": QPSK, "BPSK": BPSK}], None),
        ([{"QPSK": QPSK}, {"BPSK": BPSK}], None),
        ([{"QPSK": [{"C": BPSK, "L": QPSK}], "BPSK": [{"L": BPSK}], "8QAM": QPSK}], "l"),
    ],
)
def test_bit_rate_files(tmp_path, entry, band):
    (tmp_path / "r.json").write_text(json.dumps({"100": entry}))
    made = scenario(tmp_path, **BASE, **traffic(classes={"file": "r.json", "band": band}))
    (member,) = made.network.classes.members
    assert (member.name, member.gbps, member.modes) == ("100", 100, (Mode(4, 2720), Mode(8, 5520)))
    assert list(made.whole.document.files) == ["r.json"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ([], "no bit rates"),
        ({"nodes": []}, "'nodes' is no bit rate"),
        ({"10": []}, "10: .* has no modulations"),
        ({"10": [{"a": QPSK}], "10.0": [{"a": QPSK}]}, "listed twice"),
        ({"10": [{"a": {"slots": 1}}]}, "10, 'a': .* lacks slots or reach"),
        ({"10": [{"a": QPSK | {"slots": 1.5}}]}, "slots is '1.5'"),
        ({"10": [{"a": QPSK | {"reach": -1}}]}, "reach is '-1'"),
        ({"10": [{"a": [{"C": QPSK, "L": BPSK}]}]}, "has the bands C, L"),
    ],
)
def test_mistakes_in_bit_rate_files(tmp_path, content, words):
    (tmp_path / "r.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"r.json: .*{words}"):
        scenario(tmp_path, **BASE, **traffic(classes={"file": "r.json"}))


def test_slots_follow_from_the_rate_and_the_reach_caps_them():
    (member,) = scenario(**BASE, **TABLE, **traffic(gbps=100), reach=2000).network.classes.members
    assert member.modes == (Mode(2, 625), Mode(3, 1250), Mode(4, 2000), Mode(8, 2000))
    exact = {"slot_ghz": 0.1, "modulations": [{"bits": 3}]} | traffic(gbps=2.1)
    assert scenario(**BASE, **exact).network.classes.members[0].modes == (Mode(7, math.inf),)


LONG = [{"name": x, "slots": 2, "recovery": "dedicated"} for x in ("gold", "silver")]


@pytest.mark.parametrize(
    ("key", "values", "labels"),
    [
        ("guard", [None, 1], ["0", "1"]),
        ("reach", ["none", 2500], ["none", "2500"]),
        ("modulations", ["deeprmsa", [{"bits": 2}]], ["deeprmsa", "bits 2"]),
        ("traffic.gbps", [10, [10, 40], range(25, 51)], ["10", "10, 40", "25 to 50 by 1"]),
        ("traffic.classes", [LONG, LONG[::-1]], ["gold, silver", "silver, gold"]),
        ("traffic.classes.0.share", [1, 3], ["1", "3"]),
    ],
)
def test_cases_have_readable_labels_and_reload_as_they_were(key, values, labels):
    sizes = classes({"gbps": 100}, {"gbps": 40}) if "gbps" not in key else {}
    made = whole(**TABLE, **sizes, vary={key: values})
    assert [x.label for x in made.cases] == [f"{key.removeprefix('traffic.')}={x}" for x in labels]
    assert len({case.network.classes for case in made.cases}) == len(values)
    for case in made.cases:
        (again,) = resolve("again", Document(case.resolved(), case.document.folder), []).cases
        assert (again.network.classes, again.algorithms) == (case.network.classes, case.algorithms)


def test_labels_leave_out_only_the_routes_that_a_name_implies():
    others = [
        {"policy": "ksp-ff", "routes": "ksp-slots"},
        {"policy": "ff-ksp", "routes_per_pair": 3},
    ]
    labels = [x.label for x in scenario(algorithms=["ksp-ff", "ff-ksp", *others]).algorithms]
    assert labels == ["ksp-ff", "ff-ksp", "ksp-ff ksp-slots-5", "ff-ksp ksp-km-3"]


class Heard(list):
    notice = printed = list.append

    def __getattr__(self, name):
        return lambda *args: None


def at_the_start(made):
    with Session(made, Options(jobs=1), heard := Heard()) as session:
        plan(session, made.route_sets())
    return [x for x in (*made.notices, *heard) if "within" in x]


# The direct link of 1 and 3 is longer than their way through 2.
TRIANGLE = measured((1, 2, 100), (2, 3, 100), (1, 3, 900)) | {"lightpaths": "bidirectional"}


def test_pairs_out_of_reach_are_counted_with_the_remedy():
    one = TRIANGLE | {"routes_per_pair": 1}
    (notice,) = at_the_start(whole(**one, reach=150))
    assert notice.startswith("1 of 3 pairs, such as 1–3, have no path within 150 km")
    for settings in ({"reach": 200}, {"reach": 150, "conversion": [2]}):
        (notice,) = at_the_start(whole(**one, **settings))
        assert notice.startswith("under sp, 1 of 3 pairs, such as 1–3, have no route")
        assert "Other routes would serve 1 " in notice
    better = [{"policy": "fwl", "routes": "ksp-slots"}]
    assert not at_the_start(whole(**one, reach=200, algorithms=better))
    (notice,) = at_the_start(whole(**TRIANGLE, vary={"reach": [150, 200]}))
    assert notice.startswith("[reach=150]: 1 of 3")


def test_pairs_without_a_backup_in_reach_are_counted_for_protected_classes():
    short = {"modes": [{"slots": 1, "reach": 900}]}
    (notice,) = at_the_start(whole(**TRIANGLE, **classes(GOLD | short, {"slots": 1})))
    assert "2 of 3 pairs" in notice
    assert "no backup within 900 km, the reach of class 'gold'" in notice
    assert not at_the_start(whole(**TRIANGLE, **classes(GOLD, {"name": "plain"} | short)))


@pytest.mark.parametrize("routes", ["sp", "ksp-km", "ksp-slots"])
def test_a_reach_that_leaves_no_backup_is_blamed_and_other_routes_are_not_offered(routes):
    algorithm = {"policy": "mcr", "routes": routes, "recovery": "dedicated"}
    made = whole(**TRIANGLE, reach=250, algorithms=[algorithm])
    with Session(made, Options(jobs=1), heard := Heard()) as session:
        plan(session, made.route_sets())
    (notice,) = heard
    assert "3 of 3 pairs, such as 1–2, have a route but no backup within 250 km" in notice
    assert "No other routes would serve them" in notice


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([(1, 2, 100), (2, 3, 100)], "or regenerators"),
        ([(1, 2, 100), (2, 3, 200)], "each path has a single link that is too long"),
        ([(1, 2, 100), (2, 3, 100), (3, 4, 200)], "could serve only 1 of these pairs"),
    ],
)
def test_regenerators_are_advised_only_where_each_link_is_in_reach(links, words):
    made = whole(**measured(*links), lightpaths="bidirectional", reach=150)
    assert words in next(x for x in made.notices if "within" in x)


def test_a_reach_in_a_class_and_spread_with_a_reach_get_their_remedies():
    with pytest.raises(InputError, match=r"classes.*reach.*`modes: \[\{slots"):
        whole(**classes({"slots": 2, "reach": 900}))
    with pytest.raises(InputError, match=r"Use one of: .*least-loss"):
        whole(**TRIANGLE, reach=900, algorithms=["spread"])


def test_check_shows_the_classes(tmp_path):
    name = write_scenario(tmp_path, **BASE, **TABLE, **traffic(gbps=[25, 100]), guard=1)
    shown = cli(tmp_path, "check", name).stdout
    assert "2 classes of requests, 1 guard slot" in shown
    assert "25 Gb/s: 50% of the requests; 2 slots up to 2,500 km, else 3 slots, guard" in shown
    facts = json.loads(cli(tmp_path, "check", name, "--json").stdout)
    assert [x["slots"] for x in facts["classes"][1]["widths"]] == [3, 4, 5, 9]
