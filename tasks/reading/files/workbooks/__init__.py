"""Workbooks as sheets of text, showing what their user sees."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from struct import unpack_from
from zipfile import ZipFile

from olefile import OleFileIO
from python_calamine import CalamineError

from krplan.messages import Message
from tasks.reading.faults import InputError, too_large, unreadable_file
from tasks.reading.files.workbooks.excel import read_excel
from tasks.reading.files.workbooks.ods import read_ods
from tasks.reading.files.workbooks.package import Package
from tasks.reading.files.workbooks.survey import locked
from tasks.reading.files.workbooks.xls import survey_xls
from tasks.reading.files.workbooks.xlsx import survey_xlsx
from tasks.reading.formats import MAX_UNPACKED_BYTES
from tasks.reading.sheet import Sheet


def read_zipped(content: bytes) -> list[Sheet]:
    with _reporting_damage(), ZipFile(BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large(Message("reading.workbook.too_large", most=MAX_UNPACKED_BYTES // 2**20))
        names = set(archive.namelist())
        if (package := Package(archive)).is_workbook:
            return _read_xlsx(content, package)
        if "encrypted-package" in names:
            raise locked()
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return read_ods(archive)
    raise _another_format()


def _read_xlsx(content: bytes, package: Package) -> list[Sheet]:
    surveys = survey_xlsx(package)
    if package.is_standard:
        # calamine is stricter about an archive's headers than spreadsheets are.
        with suppress(CalamineError):
            return read_excel(content, surveys)
    return read_excel(package.standardised(), surveys)


def read_compound(content: bytes) -> list[Sheet]:
    with _reporting_damage():
        # Both libraries set aside memory for the counts of sectors that the header claims.
        _check_claim(512 * max(unpack_from("<I16xI4xI", content, 44)), content)
        with OleFileIO(BytesIO(content)) as file:
            if file.exists("EncryptedPackage"):
                raise locked()
            for name in filter(file.exists, ("Workbook", "Book")):
                _check_claim(max(file.get_size(name), file.root.size), content)
                return read_excel(content, survey_xls(file.openstream(name).read()))
    raise _another_format()


def _check_claim(size: int, content: bytes) -> None:
    if size > len(content):
        raise ValueError("the file is shorter than it claims")


def _another_format() -> InputError:
    return unreadable_file(Message("reading.workbook.other_format"))


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Damage can surface as any error of the archive, XML and workbook libraries."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # A panic in calamine is not an Exception, and its class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise unreadable_file(Message("reading.workbook.damaged")) from error
