"""The question of ``dimension``: how many fibers does each link need?"""

from simpy_rwa.questions.flags import TARGET, Command, Flag

COMMAND = Command(
    "Find cheap fibers for each link that carry a load at a given blocking.",
    (
        Flag("load", "ERLANGS", "The network's total.", required=True),
        TARGET,
        Flag("cost", "fibers|km", "Default: fibers."),
        Flag("keep", None, "Only add to the scenario's fibers."),
        Flag("survive", None, "Also with any one link or group down."),
        Flag("pair_blocking", "SHARE", "A limit for every pair too."),
    ),
)
