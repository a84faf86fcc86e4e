from ._farm import Farm as Farm
from ._snapshot import SetPoints as SetPoints
from ._snapshot import Snapshot as Snapshot
from ._strategy import Demand as Demand
from ._strategy import Strategy as Strategy
