"""The templates. Whatever one prints is escaped, and a `Message` is worded on its way."""

from datetime import datetime
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from krplan.messages import Message
from tasks.texts.wording import printable


@pass_context
def _shown(context: Context, value: object) -> object:
    if isinstance(value, Message | BaseException):
        value = context["words"].say(value)
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value)
    return "" if value is None else value


def address(path: str, /, **query: object) -> str:
    """With the parameters that are not blank."""
    given = {name: value for name, value in query.items() if value}
    return f"{path}?{urlencode(given)}" if given else path


def _local_time(moment: str | datetime) -> str:
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return f"{moment.astimezone():%d.%m.%Y %H:%M}"


TEMPLATES = Environment(
    loader=PackageLoader("flows.web"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.globals.update(address=address)
TEMPLATES.filters["local_time"] = _local_time
