from ._errors import InputError as InputError
from ._errors import RunError as RunError
from .fatigue._loads import fatigue_loads as fatigue_loads
from .openfast.installing._setup import setup as setup
from .study.bench._run import run_bench as run_bench
from .study.campaign._campaign import campaign as campaign
from .study.compare._compare import compare as compare
from .study.design._run import design_controller as design_controller
from .study.importing._import import ImportedDeck as ImportedDeck
from .study.importing._import import import_deck as import_deck
from .study.library._build import build as build
from .study.library._check import check as check
from .study.library._controller import Controller as Controller
from .study.results._results import Results as Results
from .study.run._run import run as run
from .study.server._run import FarmServer as FarmServer
from .study.server._run import serve as serve
from .study.stress._stress import stress as stress
from .study.verify._verify import verify as verify

__version__: str
