"""Notebooks, run by a real kernel."""

import base64
import os
import re
import signal
from contextlib import contextmanager

import psutil
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from tests.helpers import ROOT, SMALL, alive, environment
from tests.output.reading import agrees

pytestmark = pytest.mark.long
RING = SMALL | {"topology": "ring6", "algorithms": ["fwl"], "engine": "compiled"}


class Notebook(NotebookClient):
    """It keeps the frames of progress, which a finished notebook no longer has."""

    def on_frame(self, frame):
        pass

    def process_message(self, message, cell, index):
        data = message["content"].get("data", {})
        if message["msg_type"] == "update_display_data" and "text/html" in data:
            self.frames.append(data["text/html"])
            self.on_frame(data["text/plain"])
        return super().process_message(message, cell, index)

    def run(self, code):
        self.frames = []
        self.nb.cells.append(cell := new_code_cell(code))
        return self.execute_cell(cell, len(self.nb.cells) - 1).outputs


@contextmanager
def notebook(folder):
    # With no folders to search, the kernel is this Python, and not one that the user installed.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = Notebook(new_notebook(), km=kernel, timeout=600)
    variables = environment(IPYTHONDIR=str(folder / "ipython"), MPLBACKEND=None)
    with client.setup_kernel(cwd=str(folder), env=variables, cleanup_kc=True):
        yield client


def pictures(outputs):
    found = [base64.b64decode(x.data["image/png"]) for x in outputs if "image/png" in x.data]
    assert all(png.startswith(b"\x89PNG") for png in found)
    return len(found)


def test_the_guide_shows_progress_a_table_and_each_figure_once(tmp_path):
    page = (ROOT / "docs/tasks/notebooks.md").read_text()
    first, plot, frame, save = re.findall(r"^```python\n(.*?)^```", page, re.S | re.M)
    with notebook(tmp_path) as book:
        progress, table = book.run(first)
        assert "NSFNET" in book.frames[0]
        assert not any("Ctrl-C" in x for x in book.frames)
        assert re.fullmatch(r"scenario: finished in \d+ s", progress.data["text/plain"])
        blocking = book.run(frame)[0].text
        ends = book.run("print(results[0]['ci_low'], results[0]['ci_high'])")[0].text.split()
        listed = table.data["text/html"].partition("<details>")[2]
        agrees(re.search(">([^<>]*%[^<>]*)</td>", listed)[1], blocking, *ends)
        assert listed.count("<tr>") == 5
        assert len(table.data["text/plain"]) < 1000

        settings = "import matplotlib; print(dict.copy(matplotlib.rcParams))"
        for before in ("", "import matplotlib.pyplot as plt", "%matplotlib inline"):
            book.run(before)
            usual = "".join(x.text for x in book.run(settings))
            assert pictures(book.run(plot)) == 1
            assert pictures(book.run(save)) == 1
            assert pictures(book.run("display(results.plot())")) == 1
            assert pictures(book.run("for _ in range(2): results.plot()")) == 2
            assert "".join(x.text for x in book.run(settings)) == usual
        assert pictures(book.run("plt.plot([1, 2]);")) == 1
        assert (tmp_path / "hops.pdf").read_bytes().startswith(b"%PDF")

        book.run(f"ring = simpy_rwa.build_scenario(**{RING})")
        for call in ("capacity(ring, 0.1", "dimension(ring, 10, 0.1", "risks(ring, 20"):
            outputs = book.run(f"rows = simpy_rwa.{call}, jobs=1); rows.plot(); rows")
            assert "6 nodes" in book.frames[0]
            assert "<td" in outputs[1].data["text/html"]
            assert pictures(outputs) == 1
        assert not book.run("%%capture\nsimpy_rwa.run(ring, jobs=1)")


def test_interrupting_the_kernel_stops_the_workers(tmp_path):
    workers = []
    with notebook(tmp_path) as book:
        kernel = psutil.Process(int(book.run("import os; print(os.getpid())")[0].text))

        def interrupt(frame):
            if " left" in frame and not workers:
                workers.extend(kernel.children(recursive=True))
                os.kill(kernel.pid, signal.SIGINT)

        book.on_frame, book.allow_errors = interrupt, True
        endless = RING | {"requests": 10**9, "engine": "simpy"}
        code = f"import simpy_rwa; simpy_rwa.run(simpy_rwa.build_scenario(**{endless}), jobs=2)"
        progress, error = book.run(code)
        assert error.ename == "KeyboardInterrupt"
        assert any("Simulating" in x and "fwl sp" in x for x in book.frames)
        assert "stopped after" in progress.data["text/plain"]
        assert len(workers) == 2
        assert not any(map(alive, workers))
        assert book.run("1 + 1")[0].data["text/plain"] == "2"
