"""What the Python interface returns: still lists, with a table and figures."""

import copy
import io
import json
import pickle
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import pandas as pd
import pytest
import yaml
from IPython.lib.pretty import pretty
from matplotlib.figure import Figure

import simpy_rwa
from simpy_rwa.output.notebook.rows import Rows
from tests.helpers import SMALL, cli
from tests.output.reading import agrees

QUICK = SMALL | {"engine": "compiled"}
RING = QUICK | {"topology": "ring6", "algorithms": ["fwl"]}
ASK = {
    "run": lambda **x: simpy_rwa.run(built(QUICK, vary={"fibers": [1, 2]}), **x),
    "capacity": lambda **x: simpy_rwa.capacity(built(RING), 0.1, **x),
    "dimension": lambda **x: simpy_rwa.dimension(built(RING), 10, 0.1, **x),
    "risks": lambda **x: simpy_rwa.risks(built(RING), 20, **x),
}
MAIN = {"run": "blocking", "capacity": "capacity", "dimension": "fibers", "risks": "risks"}


def built(settings, **more):
    return simpy_rwa.build_scenario(**settings | more)


def cells(rows):
    """Each row of the HTML table, as the texts of its cells by their heads."""
    page = ElementTree.fromstring(f"<div>{rows._repr_html_()}</div>".replace("<br>", "<br/>"))
    table = page.findall(".//table")[-1]
    heads, *lines = (["".join(cell.itertext()) for cell in line] for line in table.iter("tr"))
    return [dict(zip(heads, line, strict=True)) for line in lines]


def svg_texts(svg):
    return sorted("".join(x.itertext()) for x in ElementTree.fromstring(svg).findall(".//{*}text"))


def drawn_texts(figure):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.BytesIO(), format="svg")
    return svg_texts(svg.getvalue())


@pytest.fixture(scope="module", params=ASK)
def answered(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    return request.param, ASK[request.param](jobs=1, out=folder), folder


@pytest.fixture(scope="module")
def results():
    return ASK["run"](jobs=1)


def test_results_are_still_lists(answered):
    _, rows, _ = answered
    plain = json.loads(json.dumps(rows))
    assert isinstance(rows, list)
    assert rows == plain
    assert repr(rows) == repr(list(rows))
    assert rows[:1] + rows[1:] == plain
    assert list(pd.DataFrame(rows)) == list(plain[0])
    assert yaml.safe_load(yaml.safe_dump(rows)) == plain
    for twin in (pickle.loads(pickle.dumps(rows)), copy.copy(rows), copy.deepcopy(rows)):
        assert twin == plain
        assert twin._repr_html_() == rows._repr_html_()
        assert vars(twin).keys() == vars(rows).keys()


def test_the_table_has_each_rows_figure_and_interval(answered):
    name, rows, _ = answered
    key = "load" if name == "capacity" else "blocking"
    for row, shown in zip(rows, cells(rows), strict=True):
        agrees(shown[key], row[key], row["ci_low"], row["ci_high"])
        assert shown["algorithm"] == row["algorithm"]
        assert shown[key] in pretty(rows)
    assert rows.answer["statements"][0]["text"] in rows._repr_html_()


def test_the_figure_is_the_folders_even_when_that_is_gone(answered):
    name, rows, folder = answered
    assert not list(folder.glob("*.svg"))
    cli(folder, "plot", folder)
    saved = svg_texts((folder / f"{MAIN[name]}.svg").read_bytes())
    shutil.rmtree(folder)
    figure = pickle.loads(pickle.dumps(rows)).plot()
    assert isinstance(figure, Figure)
    assert drawn_texts(figure) == saved


def test_a_figure_and_its_axis_can_be_chosen(results):
    assert "Fibers" in results.plot().axes[0].get_xlabel()
    assert "Erlangs" in results.plot(x="load").axes[0].get_xlabel()
    assert results.plot().get_suptitle()
    assert not results.plot(title=False).get_suptitle()
    assert "Share of channels in use" in drawn_texts(results.plot("utilisation"))
    for arguments, message in (
        ({"figure": "hop"}, "Did you mean 'hops'"),
        ({"figure": "classes"}, "no classes figure. Use one of: blocking, utilisation, hops"),
        ({"x": "fibres"}, "^x: unknown key 'fibres'"),
    ):
        with pytest.raises(simpy_rwa.InputError, match=message):
            results.plot(**arguments)
    with pytest.raises(simpy_rwa.InputError, match="no figures"):
        simpy_rwa.Results(results).plot()


def test_users_settings_neither_change_the_figure_nor_are_changed(results):
    usual = results.plot()._repr_png_()
    with matplotlib.rc_context({"font.size": 30, "xtick.labelsize": 3, "savefig.dpi": 17}):
        before = dict.copy(matplotlib.rcParams)
        figure = results.plot()
        assert figure._repr_png_() == usual
        figure.savefig(png := io.BytesIO())
        assert dict.copy(matplotlib.rcParams) == before
    assert int.from_bytes(png.getvalue()[16:20]) == int(17 * figure.get_figwidth())


def test_users_text_stays_text():
    odd = ["<script>a</script>", r"$\x$", "a&b\x1b[2J"]
    names = ["spread", {"policy": "fwl", "label": odd[1]}]
    made = built(QUICK, topology=nx.cycle_graph([*odd[:2], "c"]), algorithms=names)
    rows = simpy_rwa.run(made, jobs=1)
    assert {x["source"] for x in cells(rows.pairs)} == {*odd[:2], "c"}
    assert "<script" not in rows._repr_html_()
    assert odd[1] in drawn_texts(rows.plot(x="algorithm"))
    added = Rows([{odd[0]: odd[2]}])
    assert cells(added)[0][odd[0]] == r"a&b\x1b[2J"
    assert "\x1b" not in pretty(added)


def test_many_rows_give_a_short_table(results):
    many = copy.copy(results)
    many *= 125
    shown = cells(many)
    assert [x[""] for x in shown] == [*map(str, range(10)), "…", *map(str, range(990, 1000))]
    assert list(shown[0])[:4] == ["", "fibers", "algorithm", "load"]
    assert "1,000 rows" in many._repr_html_()
    assert len(pretty(many).splitlines()) < 30


def test_upper_limits_are_not_shown_as_measurements():
    row = {"blocking": 1e-4, "ci_low": 0.0, "ci_high": 2e-3, "caution": "few few_outages"}
    row |= {"unavailability": 1e-6, "unavailability_low": 0.0, "unavailability_high": 1e-3}
    rows = Rows([row | {"minutes_per_year": 0.5256, "nines": 6.0}])
    (shown,) = cells(rows)
    assert (shown["blocking"], shown["minutes_per_year"]) == ("under 0.2%", "under 530")
    assert "nines" not in shown
    assert "few: so few were blocked" in pretty(rows)


def test_the_table_follows_changes_to_the_list(results):
    rows = copy.deepcopy(results)
    rows.reverse()
    rows[0]["mine"] = 7
    assert (cells(rows)[0]["fibers"], cells(rows)[0]["mine"]) == ("2", "7")
    rows.append(None)
    assert rows._repr_html_() is None
    assert pretty(rows) == repr(rows)
    assert pretty(results.classes) == "[]"


@pytest.mark.long
def test_a_script_prints_nothing_and_loads_nothing_that_draws(tmp_path):
    script = f"""
import sys, simpy_rwa
assert "simpy_rwa.api" not in sys.modules
scenario = simpy_rwa.build_scenario(**{RING})
results = simpy_rwa.run(scenario, jobs=1)
assert simpy_rwa.capacity(scenario, 0.1, jobs=1)
assert simpy_rwa.dimension(scenario, 10, 0.1, jobs=1)
assert simpy_rwa.risks(scenario, 20, jobs=1)
assert not {{"IPython", "matplotlib", "rich"}} & sys.modules.keys()
results.plot().savefig("figure.png")
assert not {{"IPython", "matplotlib.pyplot"}} & sys.modules.keys()
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert [path.name for path in tmp_path.iterdir()] == ["figure.png"]
