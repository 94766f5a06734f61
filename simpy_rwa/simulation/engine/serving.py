"""Serving one request: the step that both engines share."""

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.shared import call
from simpy_rwa.policies.state import State, reserve_decision
from simpy_rwa.simulation.traffic.requests import Block


@inline
def offer(state: State, block: Block, index: int) -> int:
    """Ask the policy, reserve what it chose, and record that. Returns the lightpath or NONE."""
    return grant(state, block, index, ask(state, block, index))


@inline
def present(state: State, block: Block, index: int) -> None:
    """Make a request the one that the policy sees."""
    state.time, state.holding = block.times[index], block.holdings[index]
    state.request_class = block.classes[index] if len(block.classes) else 0


@inline
def ask(state: State, block: Block, index: int) -> int:
    present(state, block, index)
    return int(call(state.policy, state, block.pairs[index]))


@inline
def grant(state: State, block: Block, index: int, hops: int) -> int:
    lightpath = reserve_decision(state, hops, block.times[index])
    block.hops[index] = hops
    if hops == 0:
        block.causes[index] = call(state.cause, state, block.pairs[index])
    if block.channels.shape[1]:
        channel = lightpath
        for step in range(hops):
            block.channels[index, step], block.sizes[index, step] = channel, state.sizes[step]
            channel = state.channels.following[channel]
    return lightpath
