"""What has changed in reports/ since the warehouse last looked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from schemas.settings import Defaults
from schemas.source import Source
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
    for source in folder:
        before = unseen.pop(source.name, None)
        if before and before.sha256 == source.sha256:
            continue
        file_id = len(known) + len(delivery.new) + 1
        file = ReportFile(
            file_id, source.name, source.sha256, run_no, defaults.report_year, defaults.unit_id
        )
        if before:
            delivery.departed[before.file_id] = "replaced"
        elif twin := by_bytes.get(source.sha256):
            # A moved or copied file is no news, and must not supersede its own correction.
            file = replace(
                file,
                arrival_run_no=twin.arrival_run_no,
                default_year=twin.default_year,
                default_unit_id=twin.default_unit_id,
            )
        delivery.new.append((file, source))
    delivery.departed.update({file.file_id: "removed" for file in unseen.values()})
    return delivery
