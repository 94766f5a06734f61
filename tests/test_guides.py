"""The guides, executed: titled code blocks become files, and console blocks are run."""

import doctest
import importlib
import re
import shlex
import subprocess
import sys

import pytest

from tests.helpers import ROOT, cli, rows


def follow(page, folder):
    blocks = re.findall(
        r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', (ROOT / "docs" / page).read_text(), re.S | re.M
    )
    commands = 0
    for language, name, text in blocks:
        if name:
            (folder / name).write_text(text)
        for entry in text.split("$ ")[1:] if language == "console" else ():
            line, *expected = entry.splitlines()
            program, *args = shlex.split(line)
            if program == "simpy-rwa":
                done = cli(folder, *args, draw=page == "learn/tutorial.md" and "--out" not in args)
            else:
                assert program == "python"
                command = [sys.executable, *args]
                done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
                assert done.returncode == 0, done.stderr
            assert set(expected) <= set(done.stdout.splitlines()), done.stdout
            commands += 1
    assert commands


@pytest.mark.parametrize(
    "page",
    [
        "learn/tutorial.md",
        "tasks/your-network.md",
        "tasks/comparing.md",
        "tasks/figures.md",
        "tasks/reports.md",
        "tasks/traffic.md",
        "tasks/long-runs.md",
        "reference/python.md",
        "tasks/replay.md",
        "tasks/learning.md",
        "tasks/risks.md",
        "tasks/availability.md",
        "tasks/classes.md",
        "tasks/capacity.md",
        "tasks/dimensioning.md",
        "learn/flexible-grid.md",
    ],
)
@pytest.mark.long
def test_guide(tmp_path, page):
    follow(page, tmp_path)


@pytest.mark.long
def test_the_guide_to_policies_and_its_two_versions_agree(tmp_path):
    follow("tasks/your-policy.md", tmp_path)
    plain, fast = (
        rows(tmp_path / "results" / name / "results.csv", without=("policy", "seconds"))
        for name in ("mine", "fast")
    )
    assert plain == fast
    assert plain[0]["blocked"] != plain[1]["blocked"]


@pytest.mark.parametrize(
    "module",
    [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in sorted(ROOT.glob("simpy_rwa/**/*.py"))
        if ">>> " in path.read_text(encoding="utf-8")
    ],
)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted
    assert not failed
