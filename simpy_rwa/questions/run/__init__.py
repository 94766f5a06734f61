"""The question of ``run``: how much does each algorithm block at each load?"""

from simpy_rwa.questions.flags import ENGINE, PRECISION, Command, Flag

COMMAND = Command(
    "Plan routes and simulate every algorithm at every load.",
    (PRECISION, ENGINE, Flag("trace", None, "Write every request to traces/.")),
)
