from importlib.util import find_spec

import pytest

from rtctrl.openfast._deck import Deck
from rtctrl.openfast._reference import find_deck


@pytest.fixture
def reference():
    """Gives a reference deck by name; changes to it stay in memory."""
    if find_spec("rosco") is None:
        pytest.skip("the reference decks come with the rosco package")
    return lambda name: Deck(find_deck(name))
