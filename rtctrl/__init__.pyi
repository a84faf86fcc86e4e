from ._errors import InputError as InputError
from ._errors import RunError as RunError
from .fatigue._loads import fatigue_loads as fatigue_loads
from .study._import import import_deck as import_deck
from .study._serve import serve as serve
