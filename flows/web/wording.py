"""A remedy names a setting as the form of settings does, and not by its key in krplan.toml."""

import re

from flows.web.setting_fields import own_text, setting_fields
from krplan.messages import Message
from tasks.texts.wording import Wording

_TABLE = re.compile(r"\[([a-z_]+(?:\.[a-z_]+)?)\]")
_QUOTES = {"en": "“{}”", "ru": "«{}»"}


class FormWording(Wording):
    def say(self, said: object) -> str:
        text = super().say(said)
        if not isinstance(said, Message | BaseException):
            return text
        for table in set(_TABLE.findall(text)):
            for key, field in setting_fields().items():
                name = field.path[-1]
                # A key of one word is an ordinary word too, unless it stands beside its table.
                beside = "" if "_" in name else rf"(?= \w+(?: \w+)? \[{table}\])"
                if key == f"{table}.{name}":
                    text = re.sub(rf"\b{name}\b{beside}", self._quoted(field.label), text)
            if title := own_text(f"setting.{table}") or own_text(f"setting_group.{table}"):
                text = text.replace(f"[{table}]", self._quoted(title))
        return text

    def _quoted(self, label: str) -> str:
        return _QUOTES[self.language].format(super().say(label))
