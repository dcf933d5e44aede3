"""Which chunks a folder already has. The files themselves are the record, not the manifest."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from pathlib import Path

from vebias.core.progress import progress_bar
from vebias.runs.sweeps import plan
from vebias.runs.sweeps.encoding import Tally, decode, encode
from vebias.runs.sweeps.folder import Folder
from vebias.runs.sweeps.moments import Moments
from vebias.runs.sweeps.plan import Chunk
from vebias.runs.sweeps.spec import Spec
from vebias.runs.sweeps.tables import Layout, read_moments


class Stock:
    """The chunks that are done. Making one reads every file, and changes none.

    Attributes
    ----------
    tally : Tally
        Of every chunk that is done.
    damaged : list of Path
        Files that have to be computed again.
    """

    def __init__(self, spec: Spec, folder: Folder) -> None:
        self._spec, self._folder = spec, folder
        self.tally = Tally()
        self.damaged: list[Path] = []
        self._found: set[Chunk] = set()
        self._unmerged: Counter[Chunk] = Counter()  # replicates in hand, by whole set
        unseen = folder.parts()
        if unseen:
            self._inspect(unseen)

    def _inspect(self, unseen: set[Path]) -> None:
        with progress_bar("Checking", len(unseen), unit="file") as bar:

            def inspect(chunk: Chunk, *, wanted: bool = True) -> None:
                if (path := self._folder.file(chunk)) not in unseen:
                    return
                unseen.remove(path)
                bar.update()
                if wanted and (content := decode(self._spec, chunk, path)):
                    self._found.add(chunk)
                    self._count(chunk, content[1])
                elif wanted:
                    self.damaged.append(path)

            for chunk in plan.chunks(self._spec):
                if plan.is_partial(self._spec, chunk):
                    inspect(plan.whole_set(self._spec, chunk))
                inspect(chunk, wanted=not self._has(chunk))
                if not unseen:
                    return
        raise ValueError(f"{min(unseen)} is no part of this sweep; move it out of the folder")

    def _has(self, chunk: Chunk) -> bool:
        return chunk in self._found or plan.whole_set(self._spec, chunk) in self._found

    def _count(self, chunk: Chunk, tally: Tally) -> None:
        self.tally = self.tally.plus(tally)
        if plan.is_partial(self._spec, chunk):
            self._unmerged[plan.whole_set(self._spec, chunk)] += len(chunk.replicates)

    def missing(self) -> Iterator[Chunk]:
        """Give the chunks that were not in the folder."""
        return (chunk for chunk in plan.chunks(self._spec) if not self._has(chunk))

    def add(self, chunk: Chunk, content: bytes, tally: Tally) -> None:
        """Store a chunk that has just been computed."""
        self._folder.write(chunk, content)
        self._count(chunk, tally)
        self.merge_finished_sets()

    def merge_finished_sets(self) -> None:
        """Write the row of each large set whose shares have all arrived."""
        for whole, replicates in list(self._unmerged.items()):
            if replicates == self._spec.replicates:
                self._merge(whole)
                del self._unmerged[whole]

    def _merge(self, whole: Chunk) -> None:
        spec, tally = self._spec, Tally()

        def shares() -> Iterator[Moments]:
            nonlocal tally
            # In the plan's order and not that of arrival, which would change the last digits.
            for piece in plan.pieces(spec, whole.sets.start):
                if not (content := decode(spec, piece, path := self._folder.file(piece))):
                    raise OSError(f"{path} changed during the sweep; run it again to resume")
                tally = tally.plus(content[1])
                yield read_moments(content[0])

        row = Layout(spec).summaries(whole.sets, [reduce(Moments.merge, shares())])
        self._folder.write(whole, encode(spec, whole, row, tally))
        for piece in plan.pieces(spec, whole.sets.start):
            self._folder.file(piece).unlink()
