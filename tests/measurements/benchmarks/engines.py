"""Requests a second of processor time, beside a SimPy model that does nothing but pass events."""

import random
import time
from dataclasses import replace
from statistics import median

import simpy
from simpy.resources import base

import simpy_rwa
from simpy_rwa.api import chosen_point
from simpy_rwa.simulation.run import simulate, warm_up
from tests.helpers import point
from tests.measurements.pages import publish, table
from tests.measurements.validation.slot_cases import flex_net_sim_cases

ROUNDS = 5
FAILURES = {"mttf": 400, "mttr": 2}


class Generous(base.BaseResource):
    def _do_put(self, event):
        event.succeed(1)
        return True

    _do_get = _do_put


def bare_simpy(load=800, pairs=182, duration=100):
    """The product's processes and events, with no policy, channels or statistics."""
    env, served = simpy.Environment(), 0
    plane = Generous(env, 1)

    def hold(holding):
        yield env.timeout(holding)
        yield base.Get(plane)

    def source():
        nonlocal served
        while True:
            yield env.timeout(random.expovariate(load / pairs))
            yield base.Put(plane)
            served += 1
            env.process(hold(random.expovariate(1)))

    for _ in range(pairs):
        env.process(source())
    env.run(until=duration)
    return served


def product(policy, load=800, requests=3e6, **settings):
    a_point = point(policy, load, requests=requests, **{"wavelengths": 16, "fibers": 4} | settings)
    return timed(a_point)


def timed(a_point):
    warm_up(a_point)
    return lambda: simulate(a_point) and a_point.most_requests


def on_germany(policy, requests):
    shape = {"topology": {"topohub": "sndlib/germany50"}, "wavelengths": 40, "fibers": 2}
    return product(policy, 1830, requests, **shape)


def on_four_fibers(policy, requests):
    traffic = {"classes": [{"slots": width} for width in (4, 10, 20)]}
    return product(policy, 700, requests, traffic=traffic, wavelengths=320, warmup=4)


def on_slots(name, algorithm, load, requests):
    """The first case of a shipped benchmark."""
    scenario = simpy_rwa.load_scenario(
        name, {"algorithms": [algorithm], "requests": requests, "baseline": None}
    )
    a_point = replace(chosen_point(scenario, 0, load, 0)[1], precision=None, cuts=None)
    return timed(a_point)


def flex_net_sim():
    with next(flex_net_sim_cases()).with_routes() as settings:
        return timed(point(**settings, requests=2e6))


def main():
    fwl = "compiled `fwl`"
    cases = {
        "bare SimPy": (bare_simpy, None),
        "SimPy engine, `fwl`": (product("fwl", requests=75_000, engine="simpy"), "bare SimPy"),
        fwl: (product("fwl"), "bare SimPy"),
        "compiled `spread`, linear": (product("spread"), fwl),
        "compiled `spread`, inverse": (product({"policy": "spread", "cost": "inverse"}), fwl),
        "compiled `priced`": (product("priced"), "compiled `spread`, linear"),
        "compiled `least-loss`": (product("least-loss", requests=1e6), fwl),
        "compiled `fwl`, variance reduction": (product("fwl", variance_reduction=True), fwl),
        "compiled `fwl`, W=F=48": (product("fwl", 33_800, wavelengths=48, fibers=48), fwl),
        **{
            f"compiled `fwl`, failures, `{recovery}`": (
                product({"policy": "fwl", "recovery": recovery}, 450, 1e6, failures=FAILURES),
                fwl,
            )
            for recovery in ("restore", "dedicated", "shared")
        },
        "compiled `fwl`, failures, `shared`, `outage: wait`": (
            product(
                {"policy": "fwl", "recovery": "shared"}, 450, 1e6, failures=FAILURES, outage="wait"
            ),
            fwl,
        ),
        "DeepRMSA NSFNET: `ksp-ff`": (on_slots("flex/deeprmsa", "ksp-ff", 172, 2e6), fwl),
        "Flex Net Sim's NSFNet, first-fit": (flex_net_sim(), fwl),
        **{
            f"DeepRMSA NSFNET: `{policy}`": (
                on_slots("flex/deeprmsa", policy, 172, requests),
                "DeepRMSA NSFNET: `ksp-ff`",
            )
            for policy, requests in (("least-loss", 1e5), ("max-sum", 2e3))
        },
        "four fibers of 320 slots: `ksp-ff`": (on_four_fibers("ksp-ff", 2e5), None),
        "four fibers of 320 slots: `least-loss`": (
            on_four_fibers("least-loss", 1e3),
            "four fibers of 320 slots: `ksp-ff`",
        ),
        "germany50: `fwl`": (on_germany("fwl", 2e6), None),
        **{
            f"germany50: `{policy}`": (on_germany(policy, requests), "germany50: `fwl`")
            for policy, requests in (
                ("spread", 5e5),
                ("priced", 5e5),
                ("least-loss", 5e5),
                ("max-sum", 1e4),
            )
        },
        "germany50: `spread`, `shared`": (
            on_germany({"policy": "spread", "recovery": "shared"}, 1e3),
            "germany50: `spread`",
        ),
    }
    rates = {name: [] for name in cases}
    for _ in range(ROUNDS):  # in turn, so that a slow spell of the machine touches all alike
        for name, (run, _) in cases.items():
            started = time.process_time()
            rates[name].append(run() / (time.process_time() - started))
    rows = []
    for name, (_, baseline) in cases.items():
        rate = median(rates[name])
        ratio = f"{rate / median(rates[baseline]):.3g} × {baseline}" if baseline else ""
        rows.append([name, f"{round(rate, -3 if rate > 1e4 else -2):,.0f}", ratio])
    publish(
        "evidence/performance.md", "engines", table(["case", "requests a second", "ratio"], rows)
    )
