"""The runner and the store know a method only by its protocol."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from experiments.experiment import Case
from experiments.running import schedule
from experiments.running.workers import LocalWorkers
from experiments.storage.counts import CountsLog, Header
from fadesim.montecarlo.course import Stage
from fadesim.montecarlo.method import Batch


@dataclass(frozen=True)
class Numbers:
    size: int
    total: int

    def __add__(self, other):
        return Numbers(self.size + other.size, self.total + other.total)

    def as_data(self):
        return vars(self)


class Adding:
    """Adds up the whole numbers from 0, ten to a batch."""

    case, levels_db = 1, (0.0,)

    def __init__(self):
        self.settings, self.ran = {}, []

    def run(self, batch, before_block):
        self.ran.append(batch.first_block)
        return Numbers(batch.size, sum(range(batch.first_block, batch.first_block + batch.size)))

    def sums_from(self, data):
        return Numbers(data["size"], data["total"])


def adding_up_to(method, amount):
    batches = (Batch(first, 1, 10) for first in range(0, amount, 10))
    reached = yield Stage(method, batches, lambda x, _: (x.size >= amount and "periods", amount))
    return reached.sums.total


def test_another_method_is_scheduled_stored_and_extended():
    for amount, new_batches in ((30, [0, 10, 20]), (50, [30, 40])):
        method, counts = Adding(), CountsLog(Path("counts.log"), Header(1, "", 0))
        job = schedule.Job(Case(number=1, model="", parameters={}), adding_up_to(method, amount))
        with closing(LocalWorkers(1)) as workers:
            schedule.complete([job], counts, workers, lambda: None)
        assert method.ran == new_batches
        assert job.findings() == sum(range(amount))
