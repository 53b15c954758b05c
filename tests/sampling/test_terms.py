"""A term declares the data that it needs, and nothing else names them."""

from types import SimpleNamespace

import pytest
from support import small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.base import schema
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.sampling.needs import Found, Need
from ellipsoid_gui.sampling.terms import TERMS


def find_contacts(sources):
    table = sources.tables.get("contacts", {})
    return Found(table, bool(table), () if table else (Note("no-contacts", "None."),))


CONTACTS = Need("contacts", find_contacts, takes_table=True)
TABLES = {"contacts": {"0": {"1": 0.5}}}


@pytest.fixture
def new_term():
    TERMS.append(
        SimpleNamespace(
            STRENGTHS=(),
            MODELS=("full",),
            NEEDS=(CONTACTS,),
            describe=lambda cell: f"{len(cell[CONTACTS])} contact",
        )
    )
    yield
    TERMS.pop()


def test_a_new_term_gets_its_data_and_they_are_saved(new_term):
    sampling = schema.read(Sampling, schema.write(Sampling(tables=TABLES)))
    assert sampling.cell(small_cell())[CONTACTS] == TABLES["contacts"]
    assert sampling.terms(small_cell())[-1] == "1 contact"
    assert [note.code for note in sampling.notes(small_cell())] == [
        "no-gc-content",
        "no-organisers",
    ]
    assert [note.code for note in Sampling().notes(eg.human_cell())] == ["no-contacts"]


def test_a_table_that_no_term_takes_is_refused():
    with pytest.raises(eg.InputError, match="no term of the model takes"):
        Sampling(tables=TABLES)


def test_a_model_without_any_data_is_crowding_alone():
    (note,) = Sampling().notes(small_cell())
    assert note.code == "crowding-alone"
    assert note.startswith("Neither GC content nor nucleolar organisers are known")
