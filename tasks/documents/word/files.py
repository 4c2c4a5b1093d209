"""The note and the cards, made in memory so that another process can make them."""

from collections.abc import Sequence
from io import BytesIO

from schemas.source import Source
from tasks.documents.view import View
from tasks.documents.word.cards import cards_template, write_cards
from tasks.documents.word.note import note_template, write_note
from tasks.documents.word.templates import choose_template


def word_files(view: View, templates: Sequence[Source]) -> dict[str, bytes]:
    note, cards, language = BytesIO(), BytesIO(), view.words.language
    write_note(view, note_template(view, choose_template("note.docx", templates, language)), note)
    template = cards_template(view, choose_template("cards.docx", templates, language))
    write_cards(view, template, cards)
    return {"note.docx": note.getvalue(), "cards.docx": cards.getvalue()}
