"""The question of ``capacity``: what load does each algorithm carry at a given blocking?"""

from simpy_rwa.questions.flags import PRECISION, TARGET, Command

COMMAND = Command(
    "Find the load that each algorithm carries at a given blocking.", (TARGET, PRECISION)
)
