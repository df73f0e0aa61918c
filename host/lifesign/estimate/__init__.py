"""Signal processing that only the host does: the phase, the pulse, range, and the papers' parts.

Public are the few pieces that are of use by themselves.
"""

from lifesign.estimate.agreement import msd, pcc
from lifesign.estimate.cyclostationary import cyclic_autocorrelation, cyclic_cumulant, cyclic_mean

__all__ = ["cyclic_autocorrelation", "cyclic_cumulant", "cyclic_mean", "msd", "pcc"]
