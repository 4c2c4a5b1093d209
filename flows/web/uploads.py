"""Files that the user has dropped. Their names are hers, so none may lead out of the folder."""

import re
import shutil
from pathlib import Path

from starlette.datastructures import FormData, UploadFile

from krplan.errors import UsageError
from krplan.messages import Message
from tasks.reading.formats import MAX_FILE_BYTES, SUFFIXES, is_litter

TABLE_SUFFIXES = (*SUFFIXES, ".zip")
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"|?*\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 100


def received(
    form: FormData,
    folder: Path,
    suffixes: tuple[str, ...] = TABLE_SUFFIXES,
    most_bytes: int = MAX_FILE_BYTES,
) -> list[Path]:
    """The form's files, saved in `folder`. If one is refused, none is saved."""
    given = (each for each in form.getlist("files") if isinstance(each, UploadFile))
    uploads = [(safe_name(each.filename), each) for each in given if each.filename]
    uploads = [(name, upload) for name, upload in uploads if name and not is_litter(name)]
    if not uploads:
        raise UsageError(Message("app.upload.none"))
    for name, upload in uploads:
        if Path(name).suffix.lower() not in suffixes:
            kinds = [suffix for suffix in suffixes if suffix]
            raise UsageError(Message("app.upload.kind", file=name, kinds=kinds))
        if (upload.size or 0) > most_bytes:
            raise UsageError(Message("app.upload.large", file=name, most=most_bytes // 2**20))
    saved = []
    for name, upload in uploads:
        path, copies = folder / name, 1
        while path.exists():
            copies += 1
            path = (folder / name).with_stem(f"{Path(name).stem} ({copies})")
        with path.open("xb") as file:
            shutil.copyfileobj(upload.file, file)
        saved.append(path)
    return saved


def safe_name(given: str) -> str:
    """One name that any system can hold, with no folder before it."""
    name = _FORBIDDEN.sub("_", re.split(r"[/\\]", given)[-1]).strip().rstrip(". ")
    if not name:
        return ""
    name = Path(name).stem[:_LONGEST_STEM] + Path(name).suffix[:10]
    return f"_{name}" if _DEVICE.match(name) else name
