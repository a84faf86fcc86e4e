"""The two plain strategies."""

from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy


class Uncontrolled(Strategy):
    """Every turbine runs free, whatever the demand."""

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        return SetPoints.free(len(self.farm))


class Even(Strategy):
    """Equal shares of what is asked: of the power, or of the change (the EDC of Stock et al.)."""

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        return demand.share_power() if demand.absolute else demand.share_change()
