"""The question of ``risks``: which link, group or node hurts most when it fails?"""

from simpy_rwa.questions.flags import ENGINE, PRECISION, Command, Flag

COMMAND = Command(
    "Rank the links and shared-risk groups by the harm that their failure does.",
    (
        Flag("nodes", None, "Rank the failures of nodes too."),
        Flag("load", "ERLANGS", "Default: each of the scenario's loads."),
        PRECISION,
        ENGINE,
    ),
)
