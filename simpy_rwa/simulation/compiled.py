"""The compiled engine: the requests and kernels of the SimPy engine, without its processes."""

from collections.abc import Callable, Iterable

from simpy_rwa.jit.compile import kernel
from simpy_rwa.network.channels import NONE, release
from simpy_rwa.policies.state import State
from simpy_rwa.simulation.departures import Departures, open_calendar, schedule
from simpy_rwa.simulation.requests import Block
from simpy_rwa.simulation.serving import offer


def run_compiled(state: State, blocks: Iterable[Block], check: Callable[[], None]) -> None:
    """Serve every request of ``blocks``. ``check`` raises if the policy has failed."""
    departures = Departures(len(state.channels.following))
    for block in blocks:
        departures.make_room(block)
        _replay(state, block, departures)
        check()


@kernel
def _replay(state: State, block: Block, departures: Departures) -> None:
    open_calendar(departures, block)
    for index in range(len(block.times)):
        lightpath = departures.before[index]
        while lightpath != NONE:
            release(state.channels, lightpath, departures.ends[lightpath])
            lightpath = departures.behind[lightpath]
        lightpath = offer(state, block, index)
        if lightpath != NONE:
            schedule(departures, block, lightpath, block.times[index] + block.holdings[index])
