"""Steps a second of the environments on one core, with observations and masks."""

import time
from statistics import median

import gymnasium
import numpy as np

from tests.measurements.benchmarks.engines import ROUNDS, product
from tests.measurements.pages import publish, table

NAME = "simpy_rwa:simpy_rwa/RWA-v0"
MAIN = {"scenario": "nsfnet_w16_f4", "load": 800}
EPISODE = 10_000


def single(**options):
    """Through the wrappers that ``gymnasium.make`` adds. The agent takes the first legal action."""
    env = gymnasium.make(NAME, **MAIN, **options)
    masks = env.unwrapped.action_masks

    def run():
        for _ in range(10):
            env.reset()
            for _ in range(EPISODE):
                env.step(masks().argmax())
        return 10 * EPISODE

    return run


def vector(count, **options):
    envs = gymnasium.make_vec(NAME, num_envs=count, **MAIN, **options)

    def run():
        envs.reset()
        for _ in range(EPISODE):
            envs.step(np.argmax(envs.action_masks(), axis=1))
        return count * EPISODE

    return run


def main():
    cases = {
        "the compiled engine, `alternate`": product(
            {"policy": "alternate", "assignment": "first-fit"}
        ),
        "one environment": single(),
        'one, `observation="network"`': single(observation="network"),
        "vector of 16": vector(16),
        "vector of 64": vector(64),
        "vector of 256": vector(256),
        'vector of 256, `observation="network"`': vector(256, observation="network"),
    }
    rates = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, run in cases.items():
            started = time.perf_counter()
            rates[name].append(run() / (time.perf_counter() - started))
    engine = median(next(iter(rates.values())))
    rows = [
        [name, f"{round(median(own), -3):,.0f}", f"{median(own) / engine:.3g}"]
        for name, own in rates.items()
    ]
    publish(
        "evidence/performance.md",
        "environments",
        table(["case", "steps a second", "of the engine's"], rows),
    )
