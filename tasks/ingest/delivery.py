"""What has changed in reports/ since the warehouse last looked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from schemas.settings import Defaults
from schemas.source import Source
from tasks.reading.files.archives import is_member
from warehouse.intake import FileState, ReportFile


@dataclass(frozen=True)
class Delivery:
    new: list[tuple[ReportFile, Source]] = field(default_factory=list)
    # Why each file, by id, is no longer there: removed, replaced or withdrawn.
    departed: dict[int, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.new or self.departed)


def survey(
    folder: Iterable[Source], known: Sequence[FileState], run_no: int, defaults: Defaults
) -> Delivery:
    unseen = {file.path: file for file in known if file.in_folder}
    by_bytes = {file.sha256: file for file in known if not file.withdrawn}
    delivery = Delivery()
    # These cannot be moved out of their archives, and must not come back in any archive.
    kept_out = {file.sha256 for file in known if file.withdrawn and is_member(file.path)}
    kept_out -= {file.sha256 for file in known if file.counts}
    for source in folder:
        if source.sha256 in kept_out and is_member(source.name):
            continue
        before = unseen.pop(source.name, None)
        unchanged = before is not None and before.sha256 == source.sha256
        # A moved or copied file is no news, and must not supersede its own correction.
        twin = before if unchanged else None if before else by_bytes.get(source.sha256)
        pinned = _pinned_defaults(twin, defaults)
        if twin and unchanged and pinned == (twin.default_year, twin.default_unit_id):
            continue
        if before:
            delivery.departed[before.file_id] = "replaced"
        file_id = len(known) + len(delivery.new) + 1
        arrival = twin.arrival_run_no if twin else run_no
        delivery.new.append(
            (ReportFile(file_id, source.name, source.sha256, arrival, *pinned), source)
        )
    delivery.departed.update({file.file_id: "removed" for file in unseen.values()})
    return delivery


def _pinned_defaults(twin: FileState | None, defaults: Defaults) -> tuple[int | None, str | None]:
    """A file keeps those that it came under, but may gain one until the gate has let it in."""
    if twin is None:
        return defaults.report_year, defaults.unit_id
    if twin.ever_accepted:
        return twin.default_year, twin.default_unit_id
    return twin.default_year or defaults.report_year, twin.default_unit_id or defaults.unit_id
