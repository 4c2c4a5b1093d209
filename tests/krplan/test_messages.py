import pickle
from decimal import Decimal

import numpy as np
import pytest

from krplan.errors import DataError
from krplan.messages import Catalogue, Message, first_few, joined, template, worded

TEXTS = """
[sample.files]
en = "{n:,} {n:|file|files} of {year}"
ru = "{n:,} {n:|файл|файла|файлов} за {year}"
[sample.price]
en = "{price:,.2f}, up {rise:.1%}. {@sample.remedy}"
ru = "{price:,.2f}, рост {rise:.1%}. {@sample.remedy}"
[sample.remedy]
en = "Run it."
ru = "Выполните."
app = { en = "Press it.", ru = "Нажмите." }
[joined]
spaces = { en = "{parts:join }", ru = "{parts:join }" }
"""


@pytest.fixture
def sample_texts(tmp_path, monkeypatch):
    (tmp_path / "texts").mkdir()
    (tmp_path / "texts" / "sample.toml").write_text(TEXTS, encoding="utf-8")
    catalogue = Catalogue()
    catalogue.add_package(str(tmp_path / "__init__.py"))
    monkeypatch.setattr("krplan.messages.CATALOGUE", catalogue)
    yield catalogue
    template.cache_clear()


@pytest.mark.parametrize(
    ("n", "english", "russian"),
    [
        (1, "1 file", "1 файл"),
        (3, "3 files", "3 файла"),
        (11, "11 files", "11 файлов"),
        (114, "114 files", "114 файлов"),
        (np.int64(1021), "1,021 files", "1\xa0021 файл"),
        (1.5, "1.5 files", "1,5 файла"),
    ],
)
def test_a_count_agrees_with_its_noun_and_a_year_is_not_grouped(sample_texts, n, english, russian):
    message = Message("sample.files", n=n, year=2025)
    assert (message, message.worded("ru")) == (f"{english} of 2025", f"{russian} за 2025")


def test_a_nested_message_survives_an_exception_a_pickle_and_storage(sample_texts):
    price = Message("sample.price", price=Decimal("1234.5"), rise=np.float64(0.125))
    error = DataError(joined([Message("sample.files", n=2, year=2025), "", price]))
    stored = Message.from_json(error.args[0].to_json(), str(error))
    for said in (error, pickle.loads(pickle.dumps(error)), stored):
        assert str(said) == "2 files of 2025 1,234.50, up 12.5%. Run it."
        shown = worded(said, "ru", in_app=True).replace("\xa0", " ")
        assert shown == "2 файла за 2025 1 234,50, рост 12,5 %. Нажмите."


@pytest.mark.parametrize(
    "stored",
    [None, '{"key": "sample.gone", "values": {}}', '{"key": "sample.remedy", "values": {}}'],
)
def test_a_stored_text_stands_where_its_key_is_unknown_or_reworded(sample_texts, stored):
    assert worded(Message.from_json(stored, "As it was."), "ru") == "As it was."


def test_a_text_cannot_be_defined_twice(sample_texts):
    assert len(sample_texts) == 4
    with pytest.raises(ValueError, match="twice"):
        sample_texts.add({"sample.remedy": {"en": "Other.", "ru": "Другое."}})


def test_a_long_list_is_cut():
    assert first_few("AB", 2) == "A, B"
    assert first_few("ABCD", 2).worded("ru") == "A, B и ещё 2"
