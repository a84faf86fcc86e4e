import pytest

from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.decks._deck import Deck


@pytest.fixture
def reference(rosco_folder):
    """Gives a reference deck by name; changes to it stay in memory."""
    return lambda name: Deck(find_deck(name))
