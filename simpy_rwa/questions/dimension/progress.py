"""How far the search for fibers has come."""

from collections.abc import Iterator

from simpy_rwa.errors import counted
from simpy_rwa.output.answer import Content, Table
from simpy_rwa.questions.dimension.answer import design_columns
from simpy_rwa.questions.dimension.designs import Designs
from simpy_rwa.questions.measures import MEASURES
from simpy_rwa.questions.status import QuestionProgress
from simpy_rwa.questions.tables import Entry, listing
from simpy_rwa.results.finished import Target
from simpy_rwa.simulation.point import Progress


class DimensionProgress(QuestionProgress[Designs]):
    phase = "Searching for a design"

    def __init__(self, finished: Designs) -> None:
        super().__init__(finished)
        self.trials = 0
        self.running: dict[str, tuple[Target, Progress]] = {}  # by the key of each trial

    @property
    def in_view(self) -> tuple[Target, Progress] | None:
        return next(iter(self.running.values()), None)

    @property
    def tally(self) -> str:
        """A count only, since a local search cannot tell how many trials are to come."""
        return counted(self.trials, "trial")

    def tables(self) -> Iterator[Table]:
        designs, rows = self.finished, []
        for target in designs.asked:
            found = designs.answers.get(target)
            cells: list[Content] = ["·"] * 3
            if found:
                cells = [found.cost, found.equal, found.outcome.measured]
            rows.append((Entry({}, target.algorithm.label), cells))
        columns = design_columns(vars(designs.goal), MEASURES[designs.scenario.measure])
        yield listing("designs", "The best designs so far", columns, rows).filled()
