"""What the user has answered, and the refusal of an answer that does not fit its question."""

import re
from collections.abc import Collection, Mapping

from krplan.errors import UsageError
from krplan.messages import Message, first_few
from schemas.questions import question_id

_MOST_NAMED = 20


class Answers:
    """`new` ones must fit. An `earlier` one that no longer does is passed over."""

    def __init__(self, new: Mapping[str, object], earlier: Mapping[str, str] | None = None) -> None:
        self.new = {id_: str(value).strip() for id_, value in new.items()}
        self.given = {**(earlier or {}), **self.new}
        # Those that have met their question.
        self.used: dict[str, str] = {}

    @property
    def kept(self) -> dict[str, str]:
        """Those to record: an earlier one may fit again, once another answer has changed."""
        return {k: v for k, v in self.given.items() if k in self.used or k not in self.new}

    def leniently(self) -> "Answers":
        """The same answers, for a trial in which they need not fit."""
        return Answers({}, self.given)

    def has(self, kind: str, subject: str = "") -> bool:
        return question_id(kind, subject) in self.given

    def among(self, choices: Collection[str], kind: str, subject: str = "") -> str | None:
        id_ = question_id(kind, subject)
        if id_ not in self.given:
            return None
        allowed = Message("answering.one_of", choices=first_few(choices, _MOST_NAMED))
        return self._checked(id_, self.given[id_] in choices, allowed)

    def like(self, form: str, kind: str, subject: str = "") -> str | None:
        """`form` is a regular expression."""
        id_ = question_id(kind, subject)
        if id_ not in self.given:
            return None
        fits = re.fullmatch(form, self.given[id_]) is not None
        return self._checked(id_, fits, Message(f"answering.form.{kind}"))

    def _checked(self, id_: str, fits: bool, allowed: Message) -> str | None:
        value = self.given[id_]
        if fits:
            self.used[id_] = value
            return value
        if id_ in self.new:
            raise UsageError(Message("answering.unfit", id=id_, value=value, allowed=allowed))
        return None
